import {
  attributeOf,
  childElements,
  parseExpression,
  type Edit,
  type Expression,
  type XmlElement,
} from '#task-file';
import { definitionOf, freeId, idOf, isShared, newDefinition } from './definitions.ts';
import { contentEdit, edited, removal } from './edits.ts';
import { attributeValue, valueOf, xmlOf } from './field-text.ts';
import { fieldEdits, type Field } from './fields.ts';
import { isCertain, keptIn, type Source } from './source.ts';

/** One input in one state, such as `di` `0` `normal~trigger`. */
export interface Test {
  type: string;
  input: string;
  status: string;
}

interface Term {
  id: number;
  negated: boolean;
}

export interface ConditionRow extends Term {
  /** Null if the definition is missing, or is more than one test. */
  definition: Definition | null;
}

interface Definition {
  element: XmlElement;
  status: XmlElement;
  test: Test;
  kept: string[];
}

/** A flat list of conditions. */
export interface Conditions {
  field: Field;
  join: 'and' | 'or';
  rows: ConditionRow[];
}

/** Null for an expression that is not a flat list. */
export function readConditions(source: Source, field: Field): Conditions | null {
  if (field.value === null) return null;
  if (field.value === '') return { field, join: 'and', rows: [] };
  const parsed = parseExpression(field.value);
  if ('mistake' in parsed) return null;
  const { expression } = parsed;
  const terms = ('operands' in expression ? expression.operands : [expression]).map(termOf);
  if (!terms.every((term) => term !== null)) return null;
  const rows = terms.map((term) => ({ ...term, definition: readDefinition(source, term.id) }));
  return { field, join: expression.op === 'or' ? 'or' : 'and', rows };
}

function termOf(expression: Expression): Term | null {
  const inner = expression.op === 'not' ? expression.operand : expression;
  return inner.op === 'condition' ? { id: inner.id, negated: inner !== expression } : null;
}

function readDefinition(source: Source, id: number): Definition | null {
  const element = definitionOf(source, 'condition', id);
  const [status, second] = element ? childElements(element, 'status') : [];
  if (!element || !status || second || !isCertain(source, element, status)) return null;
  const [input, value] = [attributeValue(source, status, 'id'), valueOf(source, status)];
  if (input === null || value === null) return null;
  return {
    element,
    status,
    test: { type: element.name, input, status: value },
    kept: keptIn(source, element, [status]),
  };
}

function termEdits(source: Source, { field, join }: Conditions, terms: readonly Term[]): Edit[] {
  const expression = terms.map(({ id, negated }) => `${negated ? 'not ' : ''}c${id}`).join(` ${join} `);
  return fieldEdits(source, field, expression);
}

function isSame(a: Test | undefined, b: Test): boolean {
  return a?.type === b.type && a.input === b.input.trim() && a.status === b.status;
}

function findIdentical(source: Source, test: Test): number | undefined {
  return childElements(source.root, test.type)
    .flatMap((element) => idOf(element, 'condition') ?? [])
    .find((id) => {
      const definition = readDefinition(source, id);
      return definition?.kept.length === 0 && isSame(definition.test, test);
    });
}

/** The number of a condition for this test, and the edit that defines it if there is none yet. */
function define(source: Source, test: Test): { id: number; edits: Edit[] } {
  const identical = findIdentical(source, test);
  if (identical !== undefined) return { id: identical, edits: [] };
  const id = freeId(source, 'condition');
  const status = `<status id="${xmlOf(test.input.trim(), source.liquid, true)}">${xmlOf(test.status, source.liquid)}</status>`;
  return {
    id,
    edits: [newDefinition(source, 'condition', [`<${test.type} condition="${id}">${status}</${test.type}>`])],
  };
}

/** Removes a definition that is losing its last use, unless it holds anything else of the author's. */
export function releaseCondition(source: Source, { id, definition }: ConditionRow): Edit[] {
  return definition?.kept.length === 0 && !isShared(source, 'condition', id)
    ? [removal(source, definition.element)]
    : [];
}

export function addCondition(source: Source, conditions: Conditions, test: Test): string {
  const { id, edits } = define(source, test);
  return edited(source, [
    ...edits,
    ...termEdits(source, conditions, [...conditions.rows, { id, negated: false }]),
  ]);
}

export function removeCondition(source: Source, conditions: Conditions, row: ConditionRow): string {
  const rest = conditions.rows.filter((other) => other !== row);
  return edited(source, [...releaseCondition(source, row), ...termEdits(source, conditions, rest)]);
}

export function setJoin(source: Source, conditions: Conditions, join: Conditions['join']): string {
  return edited(
    source,
    join === conditions.join ? [] : termEdits(source, { ...conditions, join }, conditions.rows),
  );
}

function rowEdits(source: Source, conditions: Conditions, row: ConditionRow, change: Partial<Term>): Edit[] {
  return termEdits(
    source,
    conditions,
    conditions.rows.map((other) => (other === row ? { ...row, ...change } : other)),
  );
}

export function setNegated(
  source: Source,
  conditions: Conditions,
  row: ConditionRow,
  negated: boolean,
): string {
  return edited(source, negated === row.negated ? [] : rowEdits(source, conditions, row, { negated }));
}

export function setTest(source: Source, conditions: Conditions, row: ConditionRow, test: Test): string {
  const { definition } = row;
  if (!definition || isSame(definition.test, test)) return source.text;
  const mayMerge = definition.kept.length === 0 && findIdentical(source, test) !== undefined;
  if (!mayMerge && !isShared(source, 'condition', row.id))
    return edited(source, editsInPlace(source, definition, test));
  const { id, edits } = define(source, test);
  return edited(source, [
    ...edits,
    ...releaseCondition(source, row),
    ...rowEdits(source, conditions, row, { id }),
  ]);
}

function editsInPlace(source: Source, { element, status, test: old }: Definition, test: Test): Edit[] {
  const names = [element.start + 1, source.text.lastIndexOf('</', element.end - 1) + 2];
  const input = attributeOf(status, 'id');
  const edits = names.map((start) => ({ start, end: start + old.type.length, text: test.type }));
  if (input && test.input !== old.input)
    edits.push({ start: input.start, end: input.end, text: xmlOf(test.input.trim(), source.liquid, true) });
  if (test.status !== old.status) edits.push(contentEdit(source, status, xmlOf(test.status, source.liquid)));
  return edits;
}
