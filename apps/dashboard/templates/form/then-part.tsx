import { Button, Group, Menu, Paper, Stack, Text } from '@mantine/core';
import { ArrowDown, ArrowUp, Plus, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { PROGRAMS, type ProgramOption, type ProgramValue } from '#task-file';
import { choicesOf, unusedOptions, valueLabel } from './action-wording.ts';
import { Choice, IconButton, ValueInput } from './controls.tsx';
import { useForm } from './form-context.ts';
import classes from './form.module.css';
import { newCommandLine, readCommand, writeCommand, type Command } from './model/command.ts';
import {
  addAction,
  removeAction,
  setAction,
  swapActions,
  type Action,
  type Rule,
} from './model/task-form.ts';

const OWN_COMMAND = 'Run a script or another program';

interface AddMenuProps {
  label: string;
  variant: string;
  items: { label: string; onClick: () => void }[];
}

function AddMenu({ label, variant, items }: AddMenuProps): ReactNode {
  if (useForm().readOnly || items.length === 0) return null;
  return (
    <Menu position="bottom-start" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button variant={variant} leftSection={<Plus size={14} />} style={{ alignSelf: 'flex-start' }}>
          {label}
        </Button>
      </Menu.Target>
      <Menu.Dropdown maw="94vw">
        {items.map(({ label, onClick }) => (
          <Menu.Item key={label} fz="xs" py={5} onClick={onClick}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

export function ThenPart({ rule }: { rule: Rule }): ReactNode {
  const { source, apply } = useForm();
  const add = (line: string) => () => apply(addAction(source, rule, line));
  const programs = PROGRAMS.map((program) => ({
    label: program.summary,
    onClick: add(newCommandLine(program, source.liquid)),
  }));
  return (
    <>
      {rule.actions.map((action, index) => (
        <ActionCard key={index} action={action} index={index} all={rule.actions} />
      ))}
      <AddMenu
        label="Add an action"
        variant="default"
        items={[...programs, { label: OWN_COMMAND, onClick: add('/mnt/flash/script.sh') }]}
      />
    </>
  );
}

function ActionCard({
  action,
  index,
  all,
}: {
  action: Action;
  index: number;
  all: readonly Action[];
}): ReactNode {
  const { source, apply } = useForm();
  // A line that is being typed stays a line, even while it reads as one of the guide's programs.
  const [isTyping, setTyping] = useState(false);
  const command = isTyping ? null : readCommand(action.line, source.liquid);
  const write = (line: string): void => apply(setAction(source, action, line));
  const swap = (other: Action | undefined) => () => other && apply(swapActions(source, action, other));
  return (
    <Paper withBorder px="xs" pb="xs" pt={2} role="group" aria-label={`Action ${index + 1}`}>
      <Group gap={0} wrap="nowrap" mih={30}>
        <Text size="xs" fw={600} mr="auto">
          {index + 1}. {command?.program.summary ?? OWN_COMMAND}
        </Text>
        {all.length > 1 && (
          <>
            <IconButton
              label="Move up"
              Icon={ArrowUp}
              disabled={index === 0}
              onClick={swap(all[index - 1])}
            />
            <IconButton
              label="Move down"
              Icon={ArrowDown}
              disabled={index === all.length - 1}
              onClick={swap(all[index + 1])}
            />
          </>
        )}
        <IconButton label="Remove the action" Icon={X} onClick={() => apply(removeAction(source, action))} />
      </Group>
      {command ? (
        <CommandFields
          command={command}
          onChange={(part) => write(writeCommand({ ...command, ...part }, source.liquid))}
        />
      ) : (
        <div onFocus={() => setTyping(true)} onBlur={() => setTyping(false)}>
          <ValueInput
            isText
            aria-label="Command line"
            styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
            value={action.line}
            onChange={write}
          />
        </div>
      )}
    </Paper>
  );
}

function CommandFields({
  command,
  onChange,
}: {
  command: Command;
  onChange: (part: Partial<Command>) => void;
}): ReactNode {
  const { program, options, operands } = command;
  const add = ({ flag, values }: ProgramOption): void =>
    onChange({ options: [...options, { flag, values: values.map(({ choices }) => choices?.[0] ?? '') }] });
  return (
    <Stack gap={6}>
      <div className={classes.fields}>
        {program.operands.map((operand, place) => (
          <Argument
            key={operand.name}
            definition={operand}
            value={operands[place] ?? ''}
            onChange={(value) => onChange({ operands: operands.with(place, value) })}
          />
        ))}
        {options.flatMap(({ flag, values }, place) => {
          const option = program.options.find((each) => each.flag === flag);
          if (!option) return [];
          const fields = option.values.map((definition, at) => (
            <Argument
              key={at}
              definition={definition}
              option={option}
              value={values[at] ?? ''}
              onChange={(value) =>
                onChange({ options: options.with(place, { flag, values: values.with(at, value) }) })
              }
            />
          ));
          return (
            fields.length > 0
              ? fields
              : [
                  <Text key="switch" size="xs" lh="30px" flex={1}>
                    {option.summary}
                  </Text>,
                ]
          ).map((field, at, row) => (
            <Group
              key={`${place} ${flag} ${at}`}
              gap={0}
              wrap="nowrap"
              align="flex-end"
              style={{ alignSelf: 'end' }}
            >
              {field}
              {at === row.length - 1 && !option.required && (
                <IconButton
                  label={`Remove option: ${option.summary}`}
                  Icon={X}
                  onClick={() => onChange({ options: options.toSpliced(place, 1) })}
                />
              )}
            </Group>
          ));
        })}
      </div>
      <AddMenu
        label="Add an option"
        variant="subtle"
        items={unusedOptions(program, options).map((option) => ({
          label: option.summary,
          onClick: () => add(option),
        }))}
      />
    </Stack>
  );
}

interface ArgumentProps {
  definition: ProgramValue;
  option?: ProgramOption;
  value: string;
  onChange: (value: string) => void;
}

function Argument({ definition, option, ...props }: ArgumentProps): ReactNode {
  const look = { label: valueLabel(definition, option), flex: 1, style: { alignSelf: 'end' }, ...props };
  if (definition.choices) return <Choice {...look} choices={choicesOf(definition)} />;
  const isText = ['message', 'subject', 'uri', 'upload_folder', 'recipients'].includes(definition.name);
  // An empty word passes the checker, though the program can do nothing with it.
  const isMissing = props.value === '' && !['user', 'password', 'subject'].includes(definition.name);
  const style = { ...look.style, ...(definition.name === 'message' && { gridColumn: '1 / -1' }) };
  return (
    <ValueInput
      {...look}
      style={style}
      isText={isText}
      error={isMissing}
      placeholder={isMissing ? 'Required' : undefined}
    />
  );
}
