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

const WAVE_PRESETS = { 'All at once': '', 'One camera first': '1, 100%', Gradual: '1, 10%, 100%' };
const GATE_FAILURE_CHOICES = [
  { value: 'pause', label: 'Pause' },
  { value: 'rollback', label: 'Roll back' },
];
const OFFLINE_CHOICES = [
  { value: 'fail', label: 'Count it as failed' },
  { value: 'wait', label: 'Wait for it' },
  { value: 'skip', label: 'Skip it and deploy later' },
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
          {field('waves', 'Wave sizes', '100%', 'Numbers of cameras, or percentages. The last size repeats.')}
          {field(
            'soakMinutes',
            'Soak time (minutes)',
            form.healthGate ? '5' : '0',
            'How long to wait after each wave.',
          )}
          {box('approval', 'Ask for approval before each wave after the first')}
        </Stack>
      </Panel>
      <Panel title="Gates">
        <Stack gap="sm">
          <SimpleGrid cols={2} spacing="sm">
            {field(
              'maxFailures',
              'Failures allowed',
              isGuarded ? '10%' : 'No limit',
              'A total number, or a percentage of each wave.',
            )}
            {field(
              'minSample',
              'Minimum sample',
              '10',
              'Cameras that must finish before the percentage is checked.',
            )}
          </SimpleGrid>
          {box(
            'healthGate',
            'Health gate',
            'After the soak time, checks the changed cameras and compares the errors and firings in their logs before and after the change. A camera that is offline, has restarted or has lost the files counts as unhealthy.',
          )}
          <NativeSelect
            label="When a gate fails"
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
            {field('perMinute', 'Cameras per minute', 'No limit')}
            <NativeSelect
              label="If a camera is offline"
              data={OFFLINE_CHOICES}
              value={form.offline}
              onChange={({ target }) => onChange({ offline: target.value as SettingsForm['offline'] })}
            />
            {field('retries', 'Retries', '2', 'After a temporary error.')}
            {form.offline !== 'fail' &&
              field('offlineHours', 'Maximum wait (hours)', form.offline === 'skip' ? '168' : '24')}
          </SimpleGrid>
          <LabelLimits
            rows={form.labelLimits}
            error={errors.labelLimits}
            onChange={(labelLimits) => onChange({ labelLimits })}
          />
        </Stack>
      </Panel>
      <Panel title="Schedule">
        <Stack gap="sm">
          <StartAt
            value={form.startAt}
            error={errors.startAt}
            onChange={(startAt) => onChange({ startAt })}
          />
          <Windows rows={form.windows} error={errors.windows} onChange={(windows) => onChange({ windows })} />
          {form.windows.length > 0 && (
            <Text size="xs" c="dimmed">
              Times are in each camera's time zone. Select the days on which the window starts.
            </Text>
          )}
          {mayContinue && (
            <Checkbox
              label="Continuous"
              description="Also deploy to cameras that match later, until you cancel the rollout."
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
      description="Leave it empty to start immediately."
      inputWrapperOrder={['label', 'input', 'description', 'error']}
      defaultValue={wallTime(Date.parse(first), zone).slice(0, 16)}
      error={props.error}
      onChange={read}
      onKeyUp={read}
      onBlur={read}
    />
  );
}
