import { Stack, Stepper, Text, VisuallyHidden } from '@mantine/core';
import { useMediaQuery } from '@mantine/hooks';
import { useRef, type ReactNode } from 'react';
import type { NewRollout } from '#contracts';
import { useFilters } from '../../ui/address.ts';
import { Page } from '../../ui/page.tsx';
import { Loading } from '../../ui/states.tsx';
import { counted } from '../../ui/wording.ts';
import type { Change } from './change.ts';
import { readSettingsForm, settingsOf, writeSettingsForm } from './settings-form.ts';
import { SettingsStep } from './settings-step.tsx';
import { PlanStep } from './plan-step.tsx';
import { ReplayStep } from './replay-step.tsx';
import { ReviewStep } from './review-step.tsx';
import { StepButtons } from './step-buttons.tsx';
import { TargetsStep } from './targets-step.tsx';
import { useTargets } from './targets.ts';

const STEPS = ['targets', 'plan', 'replay', 'waves', 'review'] as const;
const LABELS = ['Targets', 'Plan', 'Replay', 'Waves and gates', 'Review'];

function sentence({ template, version, select, cameras }: Change): string {
  const where = cameras
    ? `${counted(cameras.length, 'camera')} selected manually`
    : (select ?? 'every camera');
  return version === undefined
    ? `Remove ${template} from ${where}`
    : `Install ${template} v${version} on ${where}`;
}

/** Every choice is in the address, so a reload or a link gives the same rollout. */
export function Wizard(): ReactNode {
  const [filters, setFilters] = useFilters();
  const isNarrow = useMediaQuery('(max-width: 48em)');
  const keys = useRef(new Map<string, string>());
  const targets = useTargets(filters);
  const { change } = targets;
  const mayContinue = !targets.remove && targets.picked === undefined;
  const stored = readSettingsForm(filters.get('pace'));
  const form = { ...stored, continuous: stored.continuous && mayContinue };
  const { settings, errors } = settingsOf(form, Date.now());

  const asked = Math.max(
    0,
    STEPS.findIndex((name) => name === filters.get('step')),
  );
  const farthest = change === null ? 0 : STEPS.indexOf(Object.keys(errors).length > 0 ? 'waves' : 'review');
  const at = Math.min(asked, farthest);
  const step = STEPS[at];
  const go = (index: number): void => setFilters({ step: STEPS[index], version: change?.version });
  // Otherwise the page would jump ahead as soon as the error that blocked it is fixed.
  const stay = (): void => {
    if (asked > at) setFilters({ step }, { replace: true });
  };

  function keyOf(request: NewRollout): string {
    const text = JSON.stringify(request);
    // `randomUUID` is missing on a page that came over plain HTTP.
    const key = keys.current.get(text) ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
    keys.current.set(text, key);
    return key;
  }

  return (
    <Page title="New rollout" parent={{ label: 'Rollouts', href: '/rollouts' }}>
      {asked > 0 && targets.checking ? (
        <Loading />
      ) : (
        <Stack gap="sm" maw={1100}>
          <Stepper
            active={at}
            onStepClick={go}
            size="xs"
            iconSize={26}
            wrap={false}
            styles={{ separator: { marginInline: 8 } }}
          >
            {LABELS.map((label, index) => (
              <Stepper.Step
                key={label}
                label={isNarrow && index !== at ? <VisuallyHidden>{label}</VisuallyHidden> : label}
                styles={{ stepBody: { marginInlineStart: isNarrow && index !== at ? 0 : 8 } }}

                aria-current={index === at ? 'step' : undefined}
                allowStepSelect={index <= farthest}
              />
            ))}
          </Stepper>
          {change && at > 0 && (
            <Text fw={600} style={{ overflowWrap: 'anywhere' }}>
              {sentence(change)}
            </Text>
          )}
          <Stack gap="sm" onFocus={stay} onClickCapture={stay}>
            {step === 'targets' && <TargetsStep targets={targets} />}
            {change && step === 'plan' && <PlanStep change={change} />}
            {change && step === 'replay' && <ReplayStep change={change} />}
            {step === 'waves' && (
              <SettingsStep
                {...{ form, errors, mayContinue }}
                onChange={(edit) =>
                  setFilters({ pace: writeSettingsForm({ ...form, ...edit }) }, { replace: true })
                }
              />
            )}
          </Stack>
          {change && step === 'review' ? (
            <ReviewStep request={{ ...change, ...settings }} keyOf={keyOf} onBack={() => go(at - 1)} />
          ) : (
            <StepButtons
              onBack={at > 0 ? () => go(at - 1) : undefined}
              onNext={() => go(at + 1)}
              blocked={at >= farthest}
            />
          )}
        </Stack>
      )}
    </Page>
  );
}
