import { Alert, Button, Group, Stack } from '@mantine/core';
import { Plus, Undo2 } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import type { TemplateFinding } from '#contracts';
import { compareNames } from '#contracts/name-order';
import { useFilters } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Empty } from '../../ui/states.tsx';
import { FieldInput, Kept } from './controls.tsx';
import { FormContext } from './form-context.ts';
import { openSource } from './model/source.ts';
import { addRule, readForm } from './model/task-form.ts';
import { RuleCard } from './rule-card.tsx';

const CAMERA_FACTS = ['name', 'host', 'model', 'serial'].map((fact) => `camera.${fact}`);
const MAX_UNDO = 100;
const RULES_AT_FIRST = 20;

interface FormBuilderProps {
  text: string;
  /** False in a literal template. */
  liquid: boolean;
  variables: readonly string[];
  findings: readonly TemplateFinding[];
  readOnly: boolean;
  onChange: (text: string) => void;
}

interface Step {
  before: string;
  after: string;
  /** Typing in one field is one step. */
  field: Element | null;
}

export function FormBuilder({
  text,
  liquid,
  variables,
  findings,
  readOnly,
  onChange,
}: FormBuilderProps): ReactNode {
  const [, setFilters] = useFilters();
  const [steps, setSteps] = useState<Step[]>([]);
  const [shown, setShown] = useState(RULES_AT_FIRST);
  const opened = useMemo(() => {
    const source = openSource(text, liquid);
    return 'error' in source ? source : { source, ...readForm(source) };
  }, [text, liquid]);

  if ('error' in opened) {
    return (
      <Alert color="yellow" title="The form cannot show this file">
        <Stack gap="xs" align="flex-start">
          {opened.error} The file is not changed.
          <Button variant="default" onClick={() => setFilters({ view: 'xml' })}>
            Edit XML
          </Button>
        </Stack>
      </Alert>
    );
  }

  const { source, slots, rules, kept } = opened;
  // A fix or another tab may have changed the text since, and undoing would take that along.
  const last = steps.at(-1)?.after === text ? steps.at(-1) : undefined;

  function apply(after: string): void {
    if (after === text) return;
    const field =
      document.activeElement?.tagName === 'INPUT' && document.activeElement.matches(':not([type])')
        ? document.activeElement
        : null;
    const goesOn = field !== null && last?.field === field;
    setSteps([
      ...steps.slice(-MAX_UNDO, goesOn ? -1 : undefined),
      { before: goesOn ? last.before : text, after, field },
    ]);
    onChange(after);
  }

  function undo(): void {
    if (!last) return;
    setSteps(steps.slice(0, -1));
    onChange(last.before);
  }

  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const placeholders = liquid
    ? [...variables.toSorted(compareNames).map((key) => `vars.${key}`), ...CAMERA_FACTS]
    : [];
  return (
    <FormContext value={{ source, readOnly, placeholders, apply }}>
      <Stack gap="sm">
        {rules.length === 0 && (
          <Empty
            title="No rules yet"
            hint="A rule defines what the camera does, at which times and on which conditions."
          />
        )}
        {rules.slice(0, shown).map((rule, index) => {
          const [from, to] = [lineAt(rule.element.start), lineAt(rule.element.end)];
          return (
            <RuleCard
              key={`${rule.id} ${rules.findIndex(({ id }) => id === rule.id) - index}`}
              rule={rule}
              findings={findings.filter(({ line }) => line >= from && line <= to)}
            />
          );
        })}
        <Group gap="xs">
          {rules.length > shown && (
            <Button variant="default" onClick={() => setShown(Infinity)}>
              Show all {rules.length} rules
            </Button>
          )}
          {!readOnly && (
            <>
              <Button
                variant="default"
                leftSection={<Plus size={14} />}
                onClick={() => {
                  setShown(Infinity);
                  apply(addRule(source));
                }}
              >
                Add a rule
              </Button>
              <Button variant="default" leftSection={<Undo2 size={14} />} disabled={!last} onClick={undo}>
                Undo
              </Button>
            </>
          )}
        </Group>
        <Panel title="File settings">
          <Stack gap="xs">
            <FieldInput
              field={slots}
              label="Maximum parallel rules"
              description="A camera has 12 slots for all its task files together."
              maw={380}
            />
            <Kept texts={kept} />
          </Stack>
        </Panel>
      </Stack>
    </FormContext>
  );
}
