import { Alert, Button, Stack, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { describeCoverage, type Rollout, type RolloutEvidence } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { queryClient, useAction } from '../../api/queries.ts';
import { useMay } from '../../session/session.ts';
import { useFilters } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { counted, formatNumber } from '../../ui/wording.ts';
import { CameraNames } from '../camera-names.tsx';
import { Changes } from './changes.tsx';
import { EvidenceTable } from './evidence-table.tsx';
import { hasProblem } from './totals.ts';

const REFRESH_MS = 30_000;

function Findings({ evidence, reason }: { evidence: RolloutEvidence; reason: string | null }): ReactNode {
  const { changed, cameras, signs, verdict } = evidence;
  const withProblems = cameras.filter(hasProblem).map(({ name }) => name);
  return (
    <Stack gap="sm">
      {withProblems.length > 0 && (
        <Alert color="red" p="xs">
          <CameraNames
            lead={`${counted(withProblems.length, 'camera')} had a problem at the last connection or check:`}
            names={withProblems}
          />
        </Alert>
      )}
      {/* A result that stopped the rollout is at the top of the page. */}
      {verdict && verdict.text !== reason && (
        <Alert
          color={!verdict.healthy ? 'red' : withProblems.length > 0 ? 'gray' : 'green'}
          p="xs"
          role="note"
          title="Health gate result"
        >
          {verdict.text}
        </Alert>
      )}
      {changed === 0 ? (
        <Text size="xs" c="dimmed">
          No camera currently has a change from this rollout.
        </Text>
      ) : (
        <>
          <Changes evidence={evidence} />
          <EvidenceTable cameras={cameras} />
          <Text size="xs" c="dimmed">
            {changed > cameras.length &&
              `Showing ${formatNumber(cameras.length)} of the ${counted(changed, 'changed camera')}: first those with a problem, then some from each wave. `}
            The numbers come from the logs collected so far, for equal periods before and after the change. A
            health gate can check {describeCoverage(signs)}.
          </Text>
        </>
      )}
    </Stack>
  );
}

/** What the rollout changed, and how those cameras have done since. It is open where a person has to decide. */
export function Evidence({ rollout }: { rollout: Rollout }): ReactNode {
  const { id, state, cause, phase, wave, counts, finishedAt, reason } = rollout;
  const [filters, change] = useFilters();
  const mayCheck = useMay('operator');
  const isDue = state === 'paused' && (cause === 'approval' || cause === 'health');
  const isOpen = isDue || filters.has('evidence');
  const params = { path: { id } };
  const queryKey = ['rollout-evidence', id, state, phase, wave];
  const query = useQuery({
    queryKey,
    queryFn: ({ signal }) => reply(api.GET('/api/v1/rollouts/{id}/evidence', { params, signal })),
    enabled: isOpen,
    placeholderData: keepPreviousData,
    refetchInterval: finishedAt === null && REFRESH_MS,
    gcTime: 0,
  });
  const check = useAction(() => reply(api.POST('/api/v1/rollouts/{id}/check', { params })), {
    readOnly: true,
    onSuccess: (evidence) => queryClient.setQueryData(queryKey, evidence),
  });
  if (!isOpen && counts.succeeded === 0) return null;

  const actions = (
    <>
      {isOpen && mayCheck && (query.data?.changed ?? 0) > 0 && (
        <Button
          variant="default"
          title="Connects to these cameras and reads their logs. The health gate result does not change."
          loading={check.isPending}
          onClick={() => check.mutate()}
        >
          Check now
        </Button>
      )}
      {!isDue && (
        <Button
          variant="default"
          onClick={() => change({ evidence: isOpen ? null : 'shown' }, { replace: true })}
        >
          {isOpen ? 'Hide evidence' : 'Show evidence'}
        </Button>
      )}
    </>
  );
  return (
    <Panel title="Evidence" actions={actions}>
      {isOpen ? (
        <Loaded query={query}>{(evidence) => <Findings evidence={evidence} reason={reason} />}</Loaded>
      ) : (
        <Text size="xs" c="dimmed">
          The file changes, and the health of the changed cameras before and after.
        </Text>
      )}
    </Panel>
  );
}
