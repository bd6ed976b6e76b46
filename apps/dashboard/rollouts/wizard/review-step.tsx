import { Alert, Anchor, Button, SimpleGrid, Stack, Text } from '@mantine/core';
import { useRef, type ReactNode } from 'react';
import { Link } from 'wouter';
import { navigate } from 'wouter/use-browser-location';
import type { NewRollout } from '#contracts';
import { api, ApiError, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { href } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Failure, Loaded } from '../../ui/states.tsx';
import { counted, formatNumber } from '../../ui/wording.ts';
import { CameraNames } from '../camera-names.tsx';
import { SettingsSummary } from '../settings-summary.tsx';
import { confirmCameras, usePreview } from './change.ts';
import { GateCoverage } from './gate-coverage.tsx';
import { StepButtons } from './step-buttons.tsx';

const WAVES_SHOWN = 12;

interface ReviewStepProps {
  request: NewRollout;
  /** The same for the same request, so that a double click or a repeat after a lost reply starts one rollout. */
  keyOf: (request: NewRollout) => string;
  onBack: () => void;
}

export function ReviewStep({ request, keyOf, onBack }: ReviewStepProps): ReactNode {
  const preview = usePreview(request);
  const shown = preview.data?.waves.flat() ?? [];
  // After a lost reply the rollout may be running, and may itself have changed which cameras match.
  const unansweredKey = useRef<string>(null);
  const start = useAction(
    async () => {
      const idempotencyKey = keyOf(request);
      if (unansweredKey.current !== idempotencyKey) await confirmCameras(request, shown);
      try {
        return await reply(api.POST('/api/v1/rollouts', { body: { ...request, idempotencyKey } }));
      } catch (error) {
        const status = error instanceof ApiError ? error.problem.status : 0;
        unansweredKey.current = status >= 400 && status < 500 ? null : idempotencyKey;
        throw error;
      }
    },
    { showsError: true, onSuccess: ({ id }) => navigate(href(['rollouts', id]), { replace: true }) },
  );
  const cameras = counted(shown.length, 'camera');
  const verb = request.remove ? 'Remove from' : 'Start on';
  return (
    <>
      <Loaded query={preview}>
        {({ settings, waves, signs, overlaps }) => (
          <>
            {overlaps.map((overlap) => (
              <Alert key={overlap.rollout} color="orange" p="xs">
                <Anchor
                  component={Link}
                  href={href(['rollouts', overlap.rollout])}
                  underline="always"
                  inherit
                >
                  Rollout {overlap.rollout}
                </Anchor>{' '}
                has not deployed to {formatNumber(overlap.cameras)} of these cameras yet. They will move to
                the new rollout.
              </Alert>
            ))}
            <SimpleGrid cols={{ base: 1, md: 2 }} spacing="sm">
              <Panel title={`${cameras} in ${counted(waves.length, 'wave')}`}>
                <Stack gap="xs">
                  {waves.slice(0, WAVES_SHOWN).map((names, index) => (
                    <div key={index}>
                      <Text size="xs" fw={600}>
                        Wave {index + 1}: {counted(names.length, 'camera')}
                      </Text>
                      <CameraNames names={names} />
                    </div>
                  ))}
                  {waves.length > WAVES_SHOWN && (
                    <Text size="xs">And {counted(waves.length - WAVES_SHOWN, 'more wave')}.</Text>
                  )}
                </Stack>
              </Panel>
              <Panel title="Settings">
                <SettingsSummary settings={settings} />
              </Panel>
            </SimpleGrid>
            {signs && <GateCoverage signs={signs} />}
          </>
        )}
      </Loaded>
      <Failure error={start.error} />
      <StepButtons onBack={onBack}>
        {preview.isSuccess && (
          <Button
            color={request.remove ? 'red' : undefined}
            loading={start.isPending}
            onClick={() => start.mutate()}
          >
            {verb} {cameras}
          </Button>
        )}
      </StepButtons>
    </>
  );
}
