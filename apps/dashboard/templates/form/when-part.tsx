import { Button, Group, NativeSelect, Text, TextInput } from '@mantine/core';
import { useId, useState, type ReactNode } from 'react';
import { Choice, Kept } from './controls.tsx';
import { useForm } from './form-context.ts';
import { setMode, setWeek, type When } from './model/schedule.ts';
import { EMPTY_WEEK, EVERY_DAY, withPeriod, WORKDAYS, type Week } from './model/week.ts';
import { WeekGrid } from './week-grid.tsx';
import { DAY_NAMES, FROM_MONDAY, weekText } from './week-wording.ts';

const MODES = [
  ['always', 'At any time'],
  ['inside', 'During these hours'],
  ['outside', 'Outside these hours'],
] as const;

export function WhenPart({ when }: { when: When }): ReactNode {
  const { source, readOnly, apply } = useForm();
  const helpId = useId();
  const { mode, schedule } = when;
  const change = (week: Week): void => apply(setWeek(source, when, week));
  const [isAdding, setAdding] = useState(false);
  const hours = schedule ? weekText(schedule.week).join('; ') : '';
  // An empty grid beside hours that come from variables would say that there are none.
  const isInXml = hours === '' && schedule?.kept.some((text) => text.includes('<duration')) === true;
  const hasGrid = isAdding || !isInXml;
  return (
    <>
      <Group gap="xs">
        <Choice
          aria-label="Schedule"
          w={190}
          choices={MODES}
          value={mode}
          onChange={(value) => apply(setMode(source, when, value))}
        />
        {schedule && (
          <Text size="xs" role="status" flex="1 1 200px">
            {hours || (isInXml ? 'The hours are in the XML below.' : 'No hours are selected.')}
          </Text>
        )}
      </Group>
      <Kept
        texts={schedule?.kept ?? []}
        lead="This part of the schedule can only be edited in the XML view. Hours selected in the grid are added to it."
      />
      {!hasGrid && !readOnly && (
        <Button variant="default" w="fit-content" onClick={() => setAdding(true)}>
          Add hours in a grid
        </Button>
      )}
      {schedule && hasGrid && (
        <>
          <WeekGrid week={schedule.week} readOnly={readOnly} helpId={helpId} onChange={change} />
          <Text id={helpId} size="xs" c="dimmed">
            Times use each camera’s clock.
            {!readOnly &&
              ' Drag to select or clear hours. Keyboard: the arrow keys move, Space selects or clears, and Shift with an arrow key extends the selection.'}
          </Text>
          {!readOnly && <ExactPeriod week={schedule.week} onChange={change} />}
        </>
      )}
    </>
  );
}

const DAY_SETS = [
  { label: 'Mon–Fri', days: WORKDAYS },
  { label: 'Sat–Sun', days: [6, 0] },
  { label: 'Every day', days: EVERY_DAY },
  ...FROM_MONDAY.map((day) => ({ label: DAY_NAMES[day] ?? '', days: [day] })),
];

function secondsOf(time: string): number {
  const [hour = 0, minute = 0] = time.split(':').map(Number);
  return hour * 3600 + minute * 60;
}

/** For minutes between the half hours, for nights, and for fingers. */
function ExactPeriod({ week, onChange }: { week: Week; onChange: (week: Week) => void }): ReactNode {
  const [set, setSet] = useState(DAY_SETS[0]);
  const [from, setFrom] = useState('22:00');
  const [to, setTo] = useState('06:00');
  return (
    <Group gap={6}>
      <NativeSelect
        aria-label="Days"
        data={DAY_SETS.map(({ label }) => label)}
        value={set?.label}
        onChange={(event) => setSet(DAY_SETS[event.target.selectedIndex])}
      />
      <TextInput
        type="time"
        aria-label="From"
        value={from}
        onChange={(event) => setFrom(event.target.value)}
      />
      <TextInput type="time" aria-label="Until" value={to} onChange={(event) => setTo(event.target.value)} />
      <Button
        variant="default"
        disabled={!from || !to}
        onClick={() =>
          onChange(withPeriod(week, set?.days ?? [], { from: secondsOf(from), to: secondsOf(to) }))
        }
      >
        Add these hours
      </Button>
      <Button variant="default" onClick={() => onChange(EMPTY_WEEK)}>
        Clear all
      </Button>
    </Group>
  );
}
