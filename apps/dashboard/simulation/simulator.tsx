import { ActionIcon, Alert, Button, Grid, Stack, Text } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { ZoomIn, ZoomOut } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import type { Scenario, SimulatedFile } from '#engine';
import { useFilters } from '../ui/address.ts';
import { Findings } from '../ui/findings.tsx';
import { Panel } from '../ui/page.tsx';
import { Empty, Failure } from '../ui/states.tsx';
import { attempt } from './attempt.ts';
import { lanesOf, type Lanes, type RuleLane } from './lanes.ts';
import { EventTable, Why } from './reasons.tsx';
import { addressOf, MAX_INPUTS, NO_SCENARIO, scenarioIn } from './scenario-address.ts';
import { PeriodFields, RunTimes } from './scenario-fields.tsx';
import { zoomed } from './time-scale.ts';
import { Timeline } from './timeline.tsx';

/** These say where the user is looking, so a change of them plays nothing anew. */
const VIEW_KEYS = ['at', 'rule', 'from', 'to'];

export function Simulator({
  files,
  defaultZone,
}: {
  files: readonly SimulatedFile[];
  defaultZone: string;
}): ReactNode {
  const [filters, setFilters] = useFilters();
  const [openedAt] = useState(Date.now);
  const address = new URLSearchParams([...filters].filter(([key]) => !VIEW_KEYS.includes(key))).toString();
  const scenario = useMemo(
    () => attempt(() => scenarioIn(new URLSearchParams(address), defaultZone, openedAt)),
    [address, defaultZone, openedAt],
  );
  const lanes = useMemo(
    () => (scenario instanceof Error ? scenario : attempt(() => lanesOf(files, scenario))),
    [files, scenario],
  );

  if (scenario instanceof Error) {
    return (
      <Stack gap="xs" align="flex-start">
        <Failure error={new Error(`The scenario in this URL is not valid.\n${scenario.message}`)} />
        <Button variant="default" onClick={() => setFilters(NO_SCENARIO)}>
          Start a new scenario
        </Button>
      </Stack>
    );
  }

  const change = (part: Partial<Scenario>): void =>
    setFilters(
      { ...addressOf({ ...scenario, ...part }), ...('seconds' in part && { from: null, to: null }) },
      { replace: true },
    );
  return (
    <>
      <PeriodFields scenario={scenario} onChange={change} />
      {lanes instanceof Error ? (
        <Failure error={lanes} />
      ) : (
        <Results {...{ files, scenario, lanes }} onChange={change} />
      )}
    </>
  );
}

interface ResultsProps {
  files: readonly SimulatedFile[];
  scenario: Scenario;
  lanes: Lanes;
  onChange: (part: Partial<Scenario>) => void;
}

function Results({ files, scenario, lanes, onChange }: ResultsProps): ReactNode {
  const [filters, setFilters] = useFilters();
  const { seconds } = scenario;
  const [from = 0, to = 0, at = 0] = ['from', 'to', 'at'].map((key) => Number(filters.get(key)));
  const view = from >= 0 && from < to && to <= seconds ? { from, to } : { from: 0, to: seconds };
  const cursor = at >= 0 && at < seconds ? at : 0;
  const rule = lanes.rules.find(({ key }) => key === filters.get('rule')) ?? lanes.rules[0];
  const { nextTime } = rule ?? {};

  const point = (moment: number, lane?: RuleLane): void =>
    setFilters({ ...addressOf(scenario), at: moment, rule: (lane ?? rule)?.key }, { replace: true });
  const zoom = (factor: number): void =>
    setFilters({ ...addressOf(scenario), ...zoomed(view, factor, cursor, seconds) }, { replace: true });
  function setInputs(inputs: Scenario['inputs'], moment: number): void {
    if (inputs.length > Math.max(MAX_INPUTS, scenario.inputs.length))
      notifications.show({
        color: 'red',
        message: `A scenario can have up to ${MAX_INPUTS} input changes.`,
      });
    // A step in the history, so that Back takes it away again.
    else setFilters({ ...addressOf({ ...scenario, inputs }), at: moment });
  }

  return (
    <>
      {lanes.problems.length > 0 && (
        <Alert color="yellow" title="Messages that a camera would log when it loads these files" p="xs">
          <Findings
            findings={lanes.problems.map(({ level, file, message }) => ({
              severity: level === 'warning' ? level : ('error' as const),
              path: file,
              message,
            }))}
          />
        </Alert>
      )}
      <Panel
        title="Timeline"
        actions={
          <>
            <Text size="xs" c="dimmed">
              Times in {scenario.timeZone}
            </Text>
            <ActionIcon
              variant="default"
              size={30}
              aria-label="Zoom in at the cursor"
              disabled={view.to - view.from <= 10}
              onClick={() => zoom(1 / 4)}
            >
              <ZoomIn size={14} />
            </ActionIcon>
            <ActionIcon
              variant="default"
              size={30}
              aria-label="Zoom out"
              disabled={view.to - view.from >= seconds}
              onClick={() => zoom(4)}
            >
              <ZoomOut size={14} />
            </ActionIcon>
            <Button
              variant="default"
              disabled={scenario.inputs.length === 0}
              onClick={() => setInputs([], cursor)}
            >
              Clear inputs
            </Button>
            <Button
              variant="default"
              component="a"
              download="scenario.json"
              title="Saves the inputs and times as a JSON file"
              href={`data:application/json,${encodeURIComponent(`${JSON.stringify(scenario, null, 2)}\n`)}`}
            >
              Download scenario
            </Button>
          </>
        }
      >
        {rule ? (
          <Timeline
            lanes={lanes}
            changes={scenario.inputs}
            view={view}
            cursor={cursor}
            selected={rule}
            onPoint={point}
            onChange={setInputs}
          />
        ) : (
          <Empty title="No rule would run on a camera" />
        )}
      </Panel>
      {rule && (
        <Grid gap="sm">
          <Grid.Col span={{ base: 12, md: 5 }}>
            <Stack gap="sm">
              <Panel title="Explanation">
                <Why {...{ files, scenario, lanes, rule }} at={cursor} />
                {nextTime && (
                  <Button variant="default" mt="xs" onClick={() => onChange({ start: nextTime })}>
                    Go to next scheduled time
                  </Button>
                )}
              </Panel>
              <Panel title="Run times">
                <RunTimes scenario={scenario} programs={lanes.programs} onChange={onChange} />
              </Panel>
            </Stack>
          </Grid.Col>
          <Grid.Col span={{ base: 12, md: 7 }}>
            <Panel title="Results">
              <EventTable lanes={lanes} view={view} onPoint={point} />
            </Panel>
          </Grid.Col>
        </Grid>
      )}
    </>
  );
}
