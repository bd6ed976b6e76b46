import { childElements, type XmlElement } from '#task-file';
import { readConditions, releaseCondition, type Conditions } from './conditions.ts';
import { freeId } from './definitions.ts';
import { contentEdit, edited, insertion, nested, removal } from './edits.ts';
import { attributeValue, valueOf, xmlOf } from './field-text.ts';
import { readField, type Field } from './fields.ts';
import { readWhen, releaseSchedule, type When } from './schedule.ts';
import { certainChildren, gaps, isCertain, isWhole, keptIn, slice, type Source } from './source.ts';

export interface Action {
  element: XmlElement;
  line: string;
}

/** An event. A part that is null, or whose value is, stands in `kept`. */
export interface Rule {
  element: XmlElement;
  id: string;
  /** It stands in a Liquid block, so a camera may get it once, often or not at all. */
  inBlock: boolean;
  description: Field;
  when: When | null;
  conditions: Conditions | null;
  actions: Action[];
  delay: Field;
  priority: Field;
  tryLater: Field;
  kept: string[];
}

export interface TaskForm {
  slots: Field;
  rules: Rule[];
  /** The source of everything that no rule shows. */
  kept: string[];
}

export function readForm(source: Source): TaskForm {
  const { root, text } = source;
  const slots = readField(source, root, 'maxprocess');
  const rules = childElements(root, 'event')
    .filter((event) => isWhole(source, event))
    .map((event) => readRule(source, event));
  const shown = rules.flatMap(({ element, when, conditions }) => [
    element,
    when?.schedule?.element,
    ...(conditions?.rows.map(({ definition }) => definition?.element) ?? []),
  ]);
  const declaration = { start: 0, end: /^\s*<\?xml\s[^>]*>/.exec(text)?.[0].length ?? 0 };
  const kept = [
    ...gaps(source, { start: 0, end: text.length }, [declaration, root]),
    ...keptIn(
      source,
      root,
      [...new Set([slots.element, ...shown])].filter((element) => element !== undefined),
    ),
  ];
  return { slots, rules, kept };
}

function readRule(source: Source, element: XmlElement): Rule {
  const field = (name: Field['name']): Field => readField(source, element, name);
  const fields = {
    description: field('description'),
    delay: field('delay'),
    priority: field('priority'),
    tryLater: field('trylater'),
  };
  const when = readWhen(source, field('scheduleno'));
  const conditions = readConditions(source, field('condition'));
  const actions = certainChildren(source, element, 'process').flatMap((process) => {
    const line = valueOf(source, process);
    return line === null ? [] : { element: process, line };
  });
  const shown = [...Object.values(fields), when?.field, conditions?.field, ...actions].flatMap(
    (part) => part?.element ?? [],
  );
  return {
    element,
    id: attributeValue(source, element, 'id') ?? '?',
    inBlock: !isCertain(source, source.root, element),
    ...fields,
    when,
    conditions,
    actions,
    kept: keptIn(source, element, shown),
  };
}

export function addRule(source: Source): string {
  const lines = nested(`<event id="${freeId(source, 'event')}">`, ['<delay>10</delay>'], '</event>');
  return edited(source, [insertion(source, source.root, 'last', ['', ...lines])]);
}

/** With the schedule and the conditions that only it used. */
export function removeRule(source: Source, { element, when, conditions }: Rule): string {
  return edited(source, [
    removal(source, element),
    ...releaseSchedule(source, when?.schedule ?? null),
    ...(conditions?.rows.flatMap((row) => releaseCondition(source, row)) ?? []),
  ]);
}

export function addAction(source: Source, { element }: Rule, line: string): string {
  return edited(source, [
    insertion(source, element, 'last', [`<process>${xmlOf(line, source.liquid)}</process>`]),
  ]);
}

export function setAction(source: Source, action: Action, line: string): string {
  if (line.trim() === action.line) return source.text;
  return edited(source, [contentEdit(source, action.element, xmlOf(line.trim(), source.liquid))]);
}

export function removeAction(source: Source, { element }: Action): string {
  return edited(source, [removal(source, element)]);
}

export function swapActions(source: Source, { element: first }: Action, { element: second }: Action): string {
  return edited(source, [
    { start: first.start, end: first.end, text: slice(source, second) },
    { start: second.start, end: second.end, text: slice(source, first) },
  ]);
}

export const BLANK_TASK = `<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <event id="0">
    <delay>10</delay>
  </event>
</eventmgr>
`;
