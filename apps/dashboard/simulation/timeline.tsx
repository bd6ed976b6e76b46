import { Group, Text } from '@mantine/core';
import { Fragment, type ReactNode } from 'react';
import type { Scenario } from '#engine';
import { isPulseType } from '#task-file';
import { inputName } from '../templates/form/condition-wording.ts';
import { counted } from '../ui/wording.ts';
import { activeIntervals, withInputSet, isActiveAt, toggled, type Interval } from './input-changes.ts';
import type { TimelineEvent, Lanes, RuleLane } from './lanes.ts';
import { momentText, ticksIn } from './time-scale.ts';
import classes from './timeline.module.css';
import { Track } from './track.tsx';

export const KINDS: Record<TimelineEvent['kind'], { label: string; colour: string }> = {
  run: { label: 'Runs', colour: 'green' },
  wait: { label: 'Waits', colour: 'gray' },
  skip: { label: 'Skipped', colour: 'orange' },
  terminate: { label: 'Terminated', colour: 'red' },
};
const LEGEND = [
  ['input', 'Input active'],
  ['window', 'Schedule active'],
  ...Object.entries(KINDS).map(([kind, { label }]) => [kind, label]),
];

interface TimelineProps {
  lanes: Lanes;
  changes: Scenario['inputs'];
  view: Interval;
  cursor: number;
  selected: RuleLane | undefined;
  onPoint: (at: number, rule?: RuleLane) => void;
  onChange: (changes: Scenario['inputs'], at: number) => void;
}

function runSummary({ timelineEvents }: RuleLane): string {
  const count = (kind: TimelineEvent['kind']): number =>
    timelineEvents.filter((timelineEvent) => timelineEvent.kind === kind).length;
  const rest = [`${count('skip')} skipped`, `${count('terminate')} terminated`].filter(
    (part) => !part.startsWith('0'),
  );
  return [counted(count('run'), 'run'), ...rest].join(', ');
}

export function Timeline({
  lanes,
  changes,
  view,
  cursor,
  selected,
  onPoint,
  onChange,
}: TimelineProps): ReactNode {
  const { clock, inputs, rules } = lanes;
  const now = momentText(clock, cursor);
  return (
    <>
      <div className={classes.timeline}>
        <Text size="xs" c="dimmed">
          Cursor at {now}
        </Text>
        <div className={classes.axis} aria-hidden>
          {ticksIn(view, 10, clock).map(({ at, label }) => (
            <span
              key={at}
              className={classes.tick}
              style={{ left: `${((at - view.from) / (view.to - view.from)) * 100}%` }}
            >
              {label}
            </span>
          ))}
        </div>
        {inputs.map((input) => {
          const name = inputName(input.type, input.id);
          const intervals = activeIntervals(changes, input);
          const hold = (from: number, to: number): void =>
            onChange(
              withInputSet(
                changes,
                input,
                { from: Math.min(from, to), to: Math.max(from, to) },
                !isActiveAt(changes, input, Math.min(from, to)),
              ),
              Math.min(from, to),
            );
          return (
            <Fragment key={name}>
              <Text size="xs">{name}</Text>
              <Track
                label={name}
                valueText={`${now}, ${isActiveAt(changes, input, cursor) ? 'active' : 'normal'}`}
                {...{ view, cursor }}
                layers={[{ kind: 'input', intervals }]}
                moments={intervals.flatMap(({ from, to }) => [from, to])}
                onMove={onPoint}
                onPick={(at) => onChange(toggled(changes, input, at), at)}
                onDrag={isPulseType(input.type) ? undefined : hold}
              />
            </Fragment>
          );
        })}
        {rules.map((rule) => (
          <Fragment key={rule.key}>
            <div title={rule.description}>
              <Text size="xs" lh={1.3} truncate>
                <b>{rule.name}</b> {rule.description}
              </Text>
              <Text size="xs" lh={1.3} c="dimmed">
                {rule.windows.length > 0 ? runSummary(rule) : 'Outside its schedule'}
              </Text>
            </div>
            <Track
              label={rule.name}
              valueText={now}
              {...{ view, cursor }}
              selected={rule === selected}
              layers={[
                { kind: 'window', intervals: rule.windows },
                ...Object.keys(KINDS).map((kind) => ({
                  kind,
                  intervals: rule.timelineEvents.filter((each) => each.kind === kind),
                })),
              ]}
              moments={rule.timelineEvents.map(({ from }) => from)}
              onMove={(at) => onPoint(at, rule)}
              onPick={(at) => onPoint(at, rule)}
            />
          </Fragment>
        ))}
      </div>
      <Group gap="md" mt="xs" style={{ rowGap: 2 }}>
        {LEGEND.map(([kind, label]) => (
          <Text key={kind} size="xs">
            <span className={classes.key} data-kind={kind} />
            {label}
          </Text>
        ))}
      </Group>
      <Text size="xs" c="dimmed" mt={4}>
        {inputs.length > 0 && 'Click an input’s row to switch the input, or drag to set it for a period. '}
        Click a rule’s row for an explanation. Keyboard: the arrow keys move the cursor, and Space works like
        a click.
      </Text>
    </>
  );
}
