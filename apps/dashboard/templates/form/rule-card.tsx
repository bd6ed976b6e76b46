import { Badge, Group, Paper, Stack, Text } from '@mantine/core';
import { Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { TemplateFinding } from '#contracts';
import { DELAY_ONCE, DELAY_ONCE_PER_INTERVAL } from '#task-file';
import { counted } from '../../ui/wording.ts';
import { Choice, FieldInput, IconButton, Kept } from './controls.tsx';
import { useForm } from './form-context.ts';
import classes from './form.module.css';
import { IfPart } from './if-part.tsx';
import { setField } from './model/fields.ts';
import { removeRule, type Rule } from './model/task-form.ts';
import { ThenPart } from './then-part.tsx';
import { WhenPart } from './when-part.tsx';

const IN_THE_XML = (
  <Text size="xs" c="dimmed" lh="30px">
    The form cannot edit this part. Its XML is shown below.
  </Text>
);

export function RuleCard({
  rule,
  findings,
}: {
  rule: Rule;
  findings: readonly TemplateFinding[];
}): ReactNode {
  const { source, apply } = useForm();
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return (
    <Paper component="section" aria-label={`Rule ${rule.id}`} withBorder>
      <Group gap="xs" px="sm" py={10}>
        <Text component="h2" fw={600} miw={54} title="The event ID that appears in the logs">
          Rule {rule.id}
        </Text>
        <FieldInput
          field={rule.description}
          isText
          aria-label="Description"
          placeholder="What this rule is for"
          flex="1 1 160px"
        />
        {rule.inBlock && <Badge color="violet">Inside a Liquid block</Badge>}
        {findings.length > 0 && (
          <Badge color={errors > 0 ? 'red' : 'yellow'}>
            {errors > 0 ? counted(errors, 'error') : counted(findings.length, 'warning')}
          </Badge>
        )}
        <IconButton label="Remove the rule" Icon={Trash2} onClick={() => apply(removeRule(source, rule))} />
      </Group>
      <Part name="When">{rule.when ? <WhenPart when={rule.when} /> : IN_THE_XML}</Part>
      <Part name="If">{rule.conditions ? <IfPart conditions={rule.conditions} /> : IN_THE_XML}</Part>
      <Part name="Then">
        <ThenPart rule={rule} />
      </Part>
      <Part name="Timing">
        <Timing rule={rule} />
      </Part>
      {rule.kept.length > 0 && (
        <Part name="Other XML">
          <Kept texts={rule.kept} />
        </Part>
      )}
    </Paper>
  );
}

function Part({ name, children }: { name: string; children: ReactNode }): ReactNode {
  return (
    <div className={classes.part} role="group" aria-label={name}>
      <div className={classes.partName}>{name}</div>
      <Stack gap="xs">{children}</Stack>
    </div>
  );
}

const WHEN_BUSY = [
  ['', 'Run in parallel'],
  ['0', 'Skip this time'],
  ['1', 'Wait, then run'],
] as const;

function Timing({ rule: { delay, tryLater, priority, when } }: { rule: Rule }): ReactNode {
  const { source, apply } = useForm();
  const [pause, setPause] = useState('10');
  const onces = [
    [
      String(DELAY_ONCE_PER_INTERVAL),
      when?.mode === 'always' ? 'Once each time it becomes true' : 'Once in each period',
    ],
    [String(DELAY_ONCE), 'Only once'],
  ] as const;
  const once = onces.find(([value]) => value === delay.value)?.[0];
  return (
    <div className={classes.fields} style={{ gridTemplateColumns: 'repeat(auto-fit, minmax(150px, 1fr))' }}>
      {delay.value !== null && (
        <Choice
          label="Repeat"
          choices={[['pause', 'After a pause'], ...onces]}
          value={once ?? 'pause'}
          onChange={(value) => {
            if (once === undefined) setPause(delay.value ?? '');
            apply(setField(source, delay, value === 'pause' ? pause : value));
          }}
        />
      )}
      {once === undefined && <FieldInput field={delay} label="Pause, in seconds" />}
      {tryLater.value !== null && (
        <Choice<string>
          label="If it is still running"
          choices={WHEN_BUSY}
          value={tryLater.value}
          onChange={(value) => apply(setField(source, tryLater, value))}
        />
      )}
      <FieldInput
        field={priority}
        label="Priority, 0 to 255"
        placeholder="0"
        title="If no slot is free, this rule terminates a running rule with a lower priority."
      />
    </div>
  );
}
