import type { EffectiveVariable } from '#contracts';
import { chooseValue, namesSecret, type SetValue } from '../cameras/index.ts';
import { typedValue, type TypedValue } from './bundle/declarations.ts';
import type { UsedVariable } from './compile.ts';

/** One variable of one template on one camera. */
export interface Binding {
  /** Safe to show. */
  shown: Omit<EffectiveVariable, 'template'>;
  /** Undefined where there is none, or a problem. */
  value: TypedValue | undefined;
}

type Wanted = Pick<UsedVariable, 'key' | 'declaration' | 'required'>;

/** Default, then label group, then camera. `secretKeys` are those that other templates declare secret. */
export function bind(
  variable: Wanted,
  values: readonly SetValue[],
  secretKeys: ReadonlySet<string>,
): Binding {
  const { key, declaration, required } = variable;
  const choice = chooseValue(values, key);
  const text = choice ? choice.value : declaration.default === undefined ? null : String(declaration.default);
  const secret =
    choice?.secret === true || declaration.secret === true || secretKeys.has(key) || namesSecret(key);
  const origin = choice?.origin ?? (text === null ? 'missing' : 'default');
  const { labels = [], overrides = [] } = choice ?? {};
  const shown = { key, value: secret ? null : text, secret, origin, labels, overrides } as const;
  const failed = (problem: string | null): Binding => ({ shown: { ...shown, problem }, value: undefined });

  if (origin === 'conflict') {
    return failed(
      `The groups ${labels.join(' and ')} disagree on the variable ${key}. Set it for the camera, or unset it for a group.`,
    );
  }
  if (text === null) return failed(required ? `The variable ${key} has no value.` : null);
  // A secret goes out as it was given: as a number, a PIN would lose its leading zeros.
  const typed = typedValue(declaration, text);
  if ('value' in typed) return { shown: { ...shown, problem: null }, value: secret ? text : typed.value };

  const source = origin === 'label' ? `the group ${labels.join(' and ')}` : 'the camera';
  const actual = secret ? '' : `, not ${JSON.stringify(text.slice(0, 60))}`;
  return failed(`The variable ${key}, as set for ${source}, must be ${typed.wanted}${actual}.`);
}
