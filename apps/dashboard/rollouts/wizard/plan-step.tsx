import { Accordion, Badge, Button, Group, Loader, Stack, Text } from '@mantine/core';
import { useInfiniteQuery } from '@tanstack/react-query';
import { useEffect, useMemo, useState, type ReactNode } from 'react';
import { planOf, type CameraPlan, type Plan } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { href } from '../../ui/address.ts';
import { DiffView } from '../../ui/diff-view.tsx';
import { Findings } from '../../ui/findings.tsx';
import { LinkButton } from '../../ui/link-button.tsx';
import { Panel } from '../../ui/page.tsx';
import { Failure, Loaded } from '../../ui/states.tsx';
import { counted, formatNumber } from '../../ui/wording.ts';
import { CameraNames } from '../camera-names.tsx';
import { usePreview, type Change } from './change.ts';

/** Each camera is read while a request waits, so a large fleet is read in parts, and only on request. */
const PART = 100;
const AUTOMATIC_PARTS = 3;
const GROUPS_AT_A_TIME = 20;

/** Trouble first. */
const OUTCOMES: [CameraPlan['outcome'], label: string, colour: string][] = [
  ['refused', 'would be refused', 'red'],
  ['unreadable', 'could not be read', 'orange'],
  ['change', 'would change', 'blue'],
  ['unchanged', 'would not change', 'gray'],
];

export function PlanStep({ change }: { change: Change }): ReactNode {
  return (
    <Panel title="Planned changes">
      <Loaded query={usePreview(change)}>
        {({ waves }) => <PlanReader change={change} names={waves.flat()} />}
      </Loaded>
    </Panel>
  );
}

function PlanReader({
  change: { template, version, remove },
  names,
}: {
  change: Change;
  names: string[];
}): ReactNode {
  const [wanted, setWanted] = useState(AUTOMATIC_PARTS);
  const { data, error, isFetching, hasNextPage, fetchNextPage, refetch } = useInfiniteQuery({
    queryKey: ['rollout-plan', template, version, remove, names],
    queryFn: ({ pageParam: from, signal }) => {
      const body = { template, version, remove, cameras: names.slice(from, from + PART) };
      return reply(api.POST('/api/v1/plan', { body, signal }));
    },
    initialPageParam: 0,
    getNextPageParam: (_last, _all, from) => (from + PART < names.length ? from + PART : null),
    structuralSharing: false,
    staleTime: 'static',
    gcTime: 0,
  });
  const parts = data?.pages.length ?? 0;
  const goesOn = hasNextPage && parts < wanted && !error;
  useEffect(() => {
    if (goesOn && !isFetching) void fetchNextPage();
  }, [goesOn, isFetching, parts, fetchNextPage]);
  const plan = useMemo(() => planOf(data?.pages.flatMap(({ cameras }) => cameras) ?? []), [data]);
  const unread = names.length - plan.cameras.length;
  const isReading = isFetching || goesOn;

  return (
    <Stack gap="sm" aria-busy={isReading}>
      <Group gap="xs">
        {isReading && <Loader size="xs" />}
        <Text size="xs" role="status">
          {unread > 0 ? `${formatNumber(plan.cameras.length)} of ` : ''}
          {counted(names.length, 'camera')} read. Nothing has been changed.
        </Text>
        {OUTCOMES.filter(([outcome]) => plan.counts[outcome] > 0).map(([outcome, label, colour]) => (
          <Badge key={outcome} color={colour}>
            {formatNumber(plan.counts[outcome])} {label}
          </Badge>
        ))}
        {hasNextPage && !error && (
          <Button variant="default" ml="auto" onClick={() => setWanted(goesOn ? 0 : Infinity)}>
            {goesOn ? 'Stop reading' : `Read the remaining ${formatNumber(unread)}`}
          </Button>
        )}
      </Group>
      <Failure error={error} retry={() => void (data ? fetchNextPage() : refetch())} />
      {plan.cameras.length > 0 && <Groups plan={plan} />}
    </Stack>
  );
}

/** A plan has no cause code, so every place in which a refusal can be fixed is offered. */
function CameraLinks({ name }: { name: string }): ReactNode {
  return (
    <Group gap="xs">
      <LinkButton to={href(['cameras', name])}>Open {name}</LinkButton>
      <LinkButton to={href(['cameras', name], { tab: 'variables' })}>Edit variables</LinkButton>
      <LinkButton to={href(['cameras', name], { tab: 'files' })}>View files</LinkButton>
    </Group>
  );
}

/** Cameras with the same plan are shown together. */
function Groups({ plan: { groups, cameras } }: { plan: Plan }): ReactNode {
  const [shown, setShown] = useState(GROUPS_AT_A_TIME);
  const plans = new Map(cameras.map((camera) => [camera.name, camera]));
  const sections = OUTCOMES.map(([outcome, label, colour]) =>
    groups.flatMap((names) => {
      const plan = plans.get(names[0] ?? '');
      // It goes into an element's id, which may not hold spaces.
      const id = encodeURIComponent(names[0] ?? '');
      return plan?.outcome === outcome ? [{ id, names, plan, label, colour }] : [];
    }),
  );
  const visible = sections.flatMap((section) => section.slice(0, shown));
  const [opened, setOpened] = useState(() => sections.slice(0, 3).flatMap(([first]) => first?.id ?? []));
  return (
    <>
      <Accordion multiple variant="contained" transitionDuration={0} value={opened} onChange={setOpened}>
        {visible.map(
          ({ id, names, plan: { name, outcome, reason, findings, files, slots }, label, colour }) => (
            <Accordion.Item key={id} value={id} bg="transparent">
              <Accordion.Control styles={{ label: { paddingBlock: 8 } }}>
                <Text span size="xs" fw={600} c={colour}>
                  {counted(names.length, 'camera')} {label}
                </Text>{' '}
                <Text span size="xs" c="dimmed" style={{ overflowWrap: 'anywhere' }}>
                  {reason === null ? `${name}${names.length > 1 ? ' and others' : ''}` : reason}
                </Text>
              </Accordion.Control>
              <Accordion.Panel>
                {opened.includes(id) && (
                  <Stack gap="xs">
                    <CameraNames names={names} />
                    {reason !== null && <CameraLinks name={name} />}
                    <Findings findings={findings} />
                    {outcome === 'change' && <DiffView files={files} />}
                    {slots !== null && reason === null && (
                      <Text size="xs" c="dimmed">
                        {slots} of 12 slots would be used after the change.
                      </Text>
                    )}
                  </Stack>
                )}
              </Accordion.Panel>
            </Accordion.Item>
          ),
        )}
      </Accordion>
      {visible.length < groups.length && (
        <Button variant="subtle" onClick={() => setShown(shown + GROUPS_AT_A_TIME)}>
          Show more ({counted(groups.length - visible.length, 'plan')} left)
        </Button>
      )}
    </>
  );
}
