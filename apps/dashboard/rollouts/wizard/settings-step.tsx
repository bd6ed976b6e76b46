import { Button, Checkbox, Group, NativeSelect, SimpleGrid, Stack, Text, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { fromWallTime, wallTime } from '../../logs/time-range.ts';
import { Panel } from '../../ui/page.tsx';
import { useTimeZone } from '../../ui/time-zone.ts';
import type { SettingsErrors, SettingsForm } from './settings-form.ts';
import { LabelLimits, Windows } from './settings-lists.tsx';

type KeysOf<Value> = {
  [Key in keyof SettingsForm]: Value extends SettingsForm[Key] ? Key : never;
}[keyof SettingsForm];

const WAVE_PRESETS = { 'All at once': '', 'One first': '1, 100%', Gradual: '1, 10%, 100%' };
const GATE_FAILURE_CHOICES = [
  { value: 'pause', label: 'Pause' },
  { value: 'rollback', label: 'Roll back' },
];
const OFFLINE_CHOICES = [
  { value: 'fail', label: 'Counts as failed' },
  { value: 'wait', label: 'Holds up its wave' },
  { value: 'skip', label: 'Is skipped, and catches up' },
];

interface SettingsStepProps {
  form: SettingsForm;
  errors: SettingsErrors;
  mayContinue: boolean;
  onChange: (change: Partial<SettingsForm>) => void;
}

export function SettingsStep({ form, errors, mayContinue, onChange }: SettingsStepProps): ReactNode {
  const field = (
    key: KeysOf<string>,
    label: string,
    placeholder: string,
    description?: string,
  ): ReactNode => (
    <TextInput
      {...{ label, placeholder, description }}
      inputWrapperOrder={['label', 'input', 'description', 'error']}
      value={form[key]}
      error={errors[key]}
      onChange={({ target }) => onChange({ [key]: target.value })}
    />
  );
  const box = (key: KeysOf<boolean>, label: string, description?: string): ReactNode => (
    <Checkbox
      {...{ label, description }}
      checked={form[key]}
      onChange={({ target }) => onChange({ [key]: target.checked })}
    />
  );
  const isGuarded = !['', '100%'].includes(form.waves.trim()) || form.onBreach === 'rollback';
  return (
    <SimpleGrid cols={{ base: 1, md: 2 }} spacing="sm">
      <Panel title="Waves">
        <Stack gap="sm">
          <Group gap="xs">
            {Object.entries(WAVE_PRESETS).map(([label, waves]) => (
              <Button
                key={label}
                variant={form.waves === waves ? 'light' : 'default'}
                aria-pressed={form.waves === waves}
                onClick={() => onChange({ waves })}
              >
                {label}
              </Button>
            ))}
          </Group>
          {field('waves', 'Wave sizes', '100%', 'Cameras or percentages. The last size repeats.')}
          {field('soakMinutes', 'Soak after each wave (minutes)', form.healthGate ? '5' : '0')}
          {box('approval', 'Ask for approval before each further wave')}
        </Stack>
      </Panel>
      <Panel title="Gates">
        <Stack gap="sm">
          <SimpleGrid cols={2} spacing="sm">
            {field(
              'maxFailures',
              'Failures allowed',
              isGuarded ? '10%' : 'Any number',
              'A count in all, or a percentage of each wave.',
            )}
            {field('minSample', 'Least sample', '10', 'Cameras that must end before a percentage counts.')}
          </SimpleGrid>
          {box(
            'healthGate',
            'Health gate',
            'After each soak, visit the changed cameras, and compare errors and firings in their logs with before. A camera that is gone, has restarted or has lost the files counts against the change.',
          )}
          <NativeSelect
            label="When a gate trips"
            data={GATE_FAILURE_CHOICES}
            value={form.onBreach}
            onChange={({ target }) => onChange({ onBreach: target.value as SettingsForm['onBreach'] })}
          />
        </Stack>
      </Panel>
      <Panel title="Limits">
        <Stack gap="sm">
          <SimpleGrid cols={2} spacing="sm">
            {field('concurrency', 'Cameras at a time', 'No limit')}
            {field('perMinute', 'Cameras a minute', 'No limit')}
            <NativeSelect
              label="An offline camera"
              data={OFFLINE_CHOICES}
              value={form.offline}
              onChange={({ target }) => onChange({ offline: target.value as SettingsForm['offline'] })}
            />
            {field('retries', 'Retries', '2', 'After a temporary error.')}
            {form.offline !== 'fail' &&
              field('offlineHours', 'Time to return (hours)', form.offline === 'skip' ? '168' : '24')}
          </SimpleGrid>
          <LabelLimits
            rows={form.labelLimits}
            error={errors.labelLimits}
            onChange={(labelLimits) => onChange({ labelLimits })}
          />
        </Stack>
      </Panel>
      <Panel title="When">
        <Stack gap="sm">
          <StartAt
            value={form.startAt}
            error={errors.startAt}
            onChange={(startAt) => onChange({ startAt })}
          />
          <Windows rows={form.windows} error={errors.windows} onChange={(windows) => onChange({ windows })} />
          {form.windows.length > 0 && (
            <Text size="xs" c="dimmed">
              By each camera's own time zone. The days are those on which a window opens.
            </Text>
          )}
          {mayContinue && (
            <Checkbox
              label="Continuous"
              description="Also take cameras that come to match, until it is cancelled."
              checked={form.continuous}
              onChange={({ target: { checked } }) =>
                onChange({
                  continuous: checked,
                  ...(checked && form.offline === 'fail' && { offline: 'skip' }),
                })
              }
            />
          )}
        </Stack>
      </Panel>
    </SimpleGrid>
  );
}

function StartAt(props: { value: string; error?: string; onChange: (time: string) => void }): ReactNode {
  const [zone] = useTimeZone();
  const [first] = useState(props.value);
  // A date without its time reads as empty, and must not pass for "at once".
  function read({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const ms = fromWallTime(input.value, zone);
    const unread = input.validity.badInput || input.value !== '' ? 'unfinished' : '';
    props.onChange(Number.isNaN(ms) ? unread : new Date(ms).toISOString());
  }
  return (
    <TextInput
      type="datetime-local"
      label={`Start at (${zone})`}
      description="Leave it empty to start at once."
      inputWrapperOrder={['label', 'input', 'description', 'error']}
      defaultValue={wallTime(Date.parse(first), zone).slice(0, 16)}
      error={props.error}
      onChange={read}
      onKeyUp={read}
      onBlur={read}
    />
  );
}
