import { SECRET_MASK } from '#contracts';
import { maskWrittenPasswords, withoutReferences, type UsedInputs } from '../../../templates/index.ts';
import { offsetsOf, standsAlone } from './copied-values.ts';
import { EditRefusal, lineAt } from './edit-refusal.ts';

/** A shorter secret counts only as a word of its own. */
const SHORTEST_WITHIN_WORDS = 6;

/** Without what XML, shells and Liquid add to spell a value, and without the names of variables. */
function unspelled(text: string): string {
  return withoutReferences(text).replace(
    /\{% (?:end)?raw %\}|\b(?:vars|camera)\.[\w.-]+(?= \}\}| \|)|["'\\]/g,
    '',
  );
}

/** The line of `after` that has the value more often than `before` has it, or null. */
function addedAt(before: string, after: string, value: string, withinWords = false): number | null {
  const placesIn = (text: string): number[] =>
    offsetsOf(text, value).filter(
      (start) => withinWords || standsAlone(text, { start, end: start + value.length }),
    );
  const places = placesIn(after);
  if (places.length <= placesIn(before).length) return null;
  const [old, lines] = [new Set(before.split('\n')), after.split('\n')];
  const numbers = places.slice(0, 100).map((place) => lineAt(after, place));
  return numbers.find((line) => !old.has(lines[line - 1] ?? '')) ?? numbers.at(-1) ?? 1;
}

/** Refuses a new source that spells out a secret in a place where the old one did not. */
export function refuseWrittenSecrets(before: string, after: string, secrets: readonly string[]): void {
  const [old, now] = [unspelled(before), unspelled(after)];
  for (const secret of secrets) {
    const encoded = encodeURIComponent(Buffer.from(secret).toString());
    for (const spelling of new Set([secret, encoded, encoded.replaceAll('%20', '+')].map(unspelled))) {
      const line = addedAt(old, now, spelling, spelling.length >= SHORTEST_WITHIN_WORDS);
      if (line === null) continue;
      throw new EditRefusal(
        `the edit would write a secret into line ${line} of the template. Remove it from the file, or add that line to the template with a variable in its place.`,
      );
    }
  }
}

/** Warns of new text that is not known to be a copy of a value, but may be one. */
export function writtenValueWarnings(before: string, after: string, inputs: readonly UsedInputs[]): string[] {
  const [old = '', now = ''] = [before, after].map((text) =>
    unspelled(text).replace(/\{\{[^{}\n]*\}\}/g, '_'),
  );
  const warnings = inputs.flatMap(Object.entries<string>).flatMap(([name, json]) => {
    const value: unknown = json === 'unusable' ? null : JSON.parse(json);
    const isText = typeof value === 'string' || typeof value === 'number';
    const line = isText ? addedAt(old, now, unspelled(String(value))) : null;
    return line === null
      ? []
      : `Line ${line} of the template has new text that equals this camera's ${name}. Every camera gets that text as it is.`;
  });
  const passwordsIn = (text: string): number => maskWrittenPasswords(text).split(SECRET_MASK).length;
  if (passwordsIn(after) > passwordsIn(before))
    warnings.push(
      "The edit has a password, which becomes part of the template's text. Move it to a secret variable.",
    );
  return [...new Set(warnings)];
}
