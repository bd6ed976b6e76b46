import { Box, Button, Checkbox, Group, Stack, Text } from '@mantine/core';
import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { statusChoices, statusFor, TYPE_CHOICES } from './condition-wording.ts';
import { Choice, IconButton, Kept, ValueInput } from './controls.tsx';
import { useForm } from './form-context.ts';
import {
  addCondition,
  removeCondition,
  setJoin,
  setNegated,
  setTest,
  type ConditionRow,
  type Conditions,
  type Test,
} from './model/conditions.ts';
import { definitionOf } from './model/definitions.ts';
import { slice } from './model/source.ts';

const JOINS = [
  ['and', 'All of these are true'],
  ['or', 'Any of these is true'],
] as const;

export function IfPart({ conditions }: { conditions: Conditions }): ReactNode {
  const { source, readOnly, apply } = useForm();
  const { rows, join } = conditions;
  // Two edges hardly ever meet, so a further condition starts as a level.
  const fresh =
    rows.length === 0
      ? { type: 'motion', input: '0', status: 'normal~trigger' }
      : { type: 'di', input: String(rows.length - 1), status: 'trigger' };
  return (
    <>
      {rows.length > 1 && (
        <Choice
          aria-label="How the conditions combine"
          w={190}
          choices={JOINS}
          value={join}
          onChange={(value) => apply(setJoin(source, conditions, value))}
        />
      )}
      {rows.map((row, index) => (
        <Row key={index} number={index + 1} conditions={conditions} row={row} />
      ))}
      <Group gap="xs" mih={rows.length === 0 ? 30 : 0}>
        {!readOnly && (
          <Button
            variant="default"
            leftSection={<Plus size={14} />}
            onClick={() => apply(addCondition(source, conditions, fresh))}
          >
            Add a condition
          </Button>
        )}
        {rows.length === 0 && (
          <Text size="xs" c="dimmed">
            Without a condition, the rule runs on its schedule only.
          </Text>
        )}
      </Group>
    </>
  );
}

function Row({
  number,
  conditions,
  row,
}: {
  number: number;
  conditions: Conditions;
  row: ConditionRow;
}): ReactNode {
  const { source, readOnly, apply } = useForm();
  const test = row.definition?.test;
  const element = definitionOf(source, 'condition', row.id);
  const change = (part: Partial<Test>): void =>
    test && apply(setTest(source, conditions, row, { ...test, ...part }));
  return (
    <Stack gap={4} role="group" aria-label={`Condition ${number}`}>
      <Group gap={6}>
        {test ? (
          <>
            <Choice
              aria-label="Source"
              w={180}
              choices={TYPE_CHOICES}
              value={test.type}
              onChange={(type) =>
                change({ type, status: statusFor(type, test.status), ...(type === 'boot' && { input: '0' }) })
              }
            />
            {(test.type !== 'boot' || test.input !== '0') && (
              <ValueInput
                aria-label="Number"
                w={test.input.length > 4 ? 200 : 80}
                value={test.input}
                onChange={(input) => change({ input })}
              />
            )}
            <Choice
              aria-label="State"
              w={160}
              choices={statusChoices(test.type)}
              value={test.status}
              onChange={(status) => change({ status })}
            />
          </>
        ) : (
          <Box flex="1 1 200px" miw={0}>
            {element ? (
              <Kept texts={[slice(source, element)]} />
            ) : (
              <Text size="xs">Condition c{row.id} has no single, fixed definition in this file.</Text>
            )}
          </Box>
        )}
        {(!readOnly || row.negated) && (
          <Checkbox
            label="Not"
            mx={4}
            disabled={readOnly}
            checked={row.negated}
            onChange={(event) => apply(setNegated(source, conditions, row, event.target.checked))}
          />
        )}
        <IconButton
          label="Remove the condition"
          Icon={X}
          onClick={() => apply(removeCondition(source, conditions, row))}
        />
      </Group>
      <Kept texts={row.definition?.kept ?? []} />
    </Stack>
  );
}
