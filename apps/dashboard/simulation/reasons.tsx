import { Anchor, Badge, Button, List, Stack, Table, Text } from '@mantine/core';
import { useMemo, useState, type ReactNode } from 'react';
import { explain, type Explanation, type Scenario, type SimulatedFile } from '#engine';
import { Empty, Failure } from '../ui/states.tsx';
import { formatNumber } from '../ui/wording.ts';
import { attempt } from './attempt.ts';
import type { Interval } from './input-changes.ts';
import { LIMITS, type Lanes, type RuleLane } from './lanes.ts';
import { inPlainWords, withPlainTime } from './plain-words.ts';
import { zoneNamed } from './scenario-address.ts';
import { momentText } from './time-scale.ts';
import { KINDS } from './timeline.tsx';

const OUTCOMES: Record<Explanation['outcome'], string> = {
  ran: 'ran',
  skipped: 'was skipped',
  waiting: 'was waiting to run',
  'not-fired': 'did not fire',
  ignored: 'could not run',
};

interface WhyProps {
  files: readonly SimulatedFile[];
  scenario: Scenario;
  lanes: Lanes;
  rule: RuleLane;
  at: number;
}

export function Why({ files, scenario, lanes, rule: { name, file, event }, at }: WhyProps): ReactNode {
  const answer = useMemo(
    () => attempt(() => explain(files, scenario, zoneNamed(scenario.timeZone), { file, event, at }, LIMITS)),
    [files, scenario, file, event, at],
  );
  if (answer instanceof Error) return <Failure error={answer} />;
  return (
    <Stack gap={4} aria-live="polite">
      <Text size="xs" fw={600}>
        {name} {OUTCOMES[answer.outcome]} at {momentText(lanes.clock, answer.at)}.
      </Text>
      <List size="xs" spacing={2} style={{ overflowWrap: 'anywhere' }}>
        {answer.reasons.map(({ code, message }, index) => (
          <List.Item key={index}>
            {code === 'started' || code === 'running' ? withPlainTime(message) : inPlainWords(message)}
          </List.Item>
        ))}
      </List>
    </Stack>
  );
}

const PAGE = 50;

interface EventTableProps {
  lanes: Lanes;
  view: Interval;
  onPoint: (at: number, rule: RuleLane) => void;
}

export function EventTable({ lanes: { timelineEvents, clock }, view, onPoint }: EventTableProps): ReactNode {
  const [shown, setShown] = useState(PAGE);
  const inView = timelineEvents.filter(({ from }) => from >= view.from && from < view.to);
  if (inView.length === 0)
    return (
      <Empty
        title="Nothing runs in this period"
        hint="Switch an input on the timeline, or start at another time."
      />
    );
  return (
    <>
      <Table verticalSpacing={4} horizontalSpacing={6}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th>Time</Table.Th>
            <Table.Th miw={{ sm: 160 }}>Result</Table.Th>
            <Table.Th>Reason</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {inView.slice(0, shown).map(({ kind, from, lane, reason }, index) => (
            <Table.Tr key={index}>
              <Table.Td>
                <Anchor
                  component="button"
                  size="xs"
                  ta="left"
                  miw={{ sm: 100 }}
                  onClick={() => onPoint(from, lane)}
                >
                  {momentText(clock, from)}
                </Anchor>
              </Table.Td>
              <Table.Td>
                {lane.name}{' '}
                <Badge color={KINDS[kind].colour} styles={{ label: { overflow: 'visible' } }}>
                  {KINDS[kind].label}
                </Badge>
              </Table.Td>
              <Table.Td style={{ overflowWrap: 'anywhere' }}>{reason}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      {inView.length > shown && (
        <Button variant="default" mt="xs" onClick={() => setShown(shown + 4 * PAGE)}>
          Show more ({formatNumber(inView.length)} in total)
        </Button>
      )}
    </>
  );
}
