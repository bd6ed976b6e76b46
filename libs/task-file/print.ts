import { durationFields, printRanges } from './language/duration.ts';
import { printExpression } from './language/expression.ts';
import type { Condition, Duration, Remarks, Schedule, TaskEvent, TaskFile } from './language/model.ts';
import { escapeXml } from './xml/nodes.ts';

/** The text of a task file. Reading it gives the same data again. `deployableBytes` encodes it. */
export function printTaskFile(file: TaskFile): string {
  const body = [
    leaf('maxprocess', file.maxProcess),
    ...file.schedules.flatMap(printSchedule),
    ...file.conditions.flatMap(printCondition),
    ...file.events.flatMap(printEvent),
    // Last, so that a duplicate stays behind the part that won.
    ...(file.unread ?? []),
  ];
  const encoding = file.encoding === undefined ? '' : attribute('encoding', file.encoding);
  const root = block('eventmgr', attribute('version', file.version), file, body);
  return [`<?xml version="1.0"${encoding}?>`, ...root, ''].join('\n');
}

function printSchedule(schedule: Schedule): string[] {
  return block('schedule', attribute('id', schedule.id), schedule, schedule.durations.flatMap(printDuration));
}

function printDuration(duration: Duration): string[] {
  const fields = durationFields().flatMap((field) => {
    const ranges = duration[field];
    return ranges ? [leaf(field, printRanges(field, ranges))] : [];
  });
  return block('duration', '', {}, fields);
}

function printCondition(condition: Condition): string[] {
  const statuses = condition.statuses.map(({ input, from, status }) =>
    leaf('status', from === undefined ? status : `${from}~${status}`, attribute('id', input)),
  );
  return block(condition.type, attribute('condition', condition.id), condition, statuses);
}

function printEvent(event: TaskEvent): string[] {
  const { description, condition, schedule, delay, priority, tryLater, processes } = event;
  const lines: string[] = [];
  if (description !== undefined) lines.push(leaf('description', description));
  if (condition) lines.push(leaf('condition', printExpression(condition)));
  if (schedule) lines.push(leaf('scheduleno', `${schedule.inverted ? '!' : ''}${schedule.id}`));
  lines.push(leaf('delay', delay));
  if (priority !== 0) lines.push(leaf('priority', priority));
  if (tryLater !== undefined) lines.push(leaf('trylater', tryLater));
  // Written as references, typographic quotes are text and not mistakes.
  for (const line of processes) lines.push(leaf('process', line).replace(/[“”„‟‘’‚]/g, reference));
  return block('event', attribute('id', event.id), event, lines);
}

function block(
  name: string,
  own: string,
  { comments = [], attributes = [] }: Remarks,
  body: string[],
): string[] {
  return [
    ...comments.map((comment) => `<!-- ${comment.replace(/-(?=-)/g, '- ')} -->`),
    `<${name}${own}${attributes.map(([key, value]) => attribute(key, value)).join('')}>`,
    ...body.map((line) => `  ${line}`),
    `</${name}>`,
  ];
}

function leaf(name: string, value: string | number, attributes = ''): string {
  return `<${name}${attributes}>${escapeXml(String(value))}</${name}>`;
}

function attribute(name: string, value: string | number): string {
  return ` ${name}="${escapeXml(String(value)).replace(/["\t\n]/g, reference)}"`;
}

function reference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
