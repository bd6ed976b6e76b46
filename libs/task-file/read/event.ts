import { quoted, type Report, type Span } from '../findings.ts';
import { conditionIds, parseExpression } from '../language/expression.ts';
import { MAX_NUMBER, MAX_PRIORITY } from '../language/limits.ts';
import { DELAY_ONCE_PER_INTERVAL, type TaskEvent } from '../language/model.ts';
import { valueSpan, type XmlElement } from '../xml/nodes.ts';
import { readProcess } from './process.ts';
import { knownChildren, readInteger, readValue } from './values.ts';

/** For each id that the file defines, whether its first definition is valid. */
export type Definitions = Record<'schedule' | 'condition', Map<number, boolean>>;

const CHILDREN = ['description', 'condition', 'scheduleno', 'delay', 'priority', 'trylater', 'process'];
const DELAY_CURE =
  'Give the seconds until the next detection, -1 for once only, or -2 for once per interval.';

export function readEventBody(
  report: Report,
  element: XmlElement,
  defined: Definitions,
): Omit<TaskEvent, 'id'> {
  const event: Omit<TaskEvent, 'id'> = { delay: 0, priority: 0, processes: [] };
  const children = knownChildren(report, element, CHILDREN, ['process']);
  for (const child of children) {
    switch (child.name) {
      case 'description':
        event.description = readValue(report, child);
        break;
      case 'condition':
        Object.assign(event, readCondition(report, child, defined));
        break;
      case 'scheduleno':
        Object.assign(event, readScheduleNumber(report, child, defined));
        break;
      case 'delay':
        event.delay = readInteger(report, child, DELAY_ONCE_PER_INTERVAL, MAX_NUMBER, DELAY_CURE) ?? 0;
        break;
      case 'priority':
        event.priority =
          readInteger(report, child, 0, MAX_PRIORITY, 'Give a number from 0 (lowest) to 255.') ?? 0;
        break;
      case 'trylater':
        event.tryLater = readInteger(report, child, 0, 1, 'Write 1 to wait for a turn, or 0 to skip.')
          ? 1
          : 0;
        break;
      default:
        event.processes.push(readProcess(report, child));
    }
  }
  if (!children.some(({ name }) => name === 'delay')) {
    report.error('missing-element', element.tag, 'The event has no <delay>.', {
      cure: `Add one. ${DELAY_CURE}`,
    });
  }
  if (event.processes.length === 0) {
    report.error('missing-element', element.tag, 'The event has no <process>.', {
      cure: 'Add the program to run.',
    });
  }
  return event;
}

function readCondition(
  report: Report,
  element: XmlElement,
  defined: Definitions,
): Pick<TaskEvent, 'condition'> {
  const value = readValue(report, element);
  if (value === '') return {};
  const at = valueSpan(report.text, element);
  const parsed = parseExpression(value);
  if ('mistake' in parsed) {
    report.error('invalid-expression', at, `The condition is invalid: ${parsed.mistake}.`, {
      cure: parsed.cure,
    });
    return {};
  }
  for (const id of conditionIds(parsed.expression)) checkReference(report, at, 'condition', id, defined);
  return { condition: parsed.expression };
}

function readScheduleNumber(
  report: Report,
  element: XmlElement,
  defined: Definitions,
): Pick<TaskEvent, 'schedule'> {
  const value = readValue(report, element);
  if (value === '') return {};
  const at = valueSpan(report.text, element);
  const match = /^(!?)\s*(\d{1,10})$/.exec(value);
  if (!match) {
    report.error('invalid-value', at, `${quoted(value)} is not a valid scheduleno.`, {
      cure: 'Give the id of one schedule, with ! before it for the time outside that schedule.',
    });
    return {};
  }
  const id = Number(match[2]);
  checkReference(report, at, 'schedule', id, defined);
  return { schedule: { id, inverted: match[1] === '!' } };
}

function checkReference(
  report: Report,
  at: Span,
  kind: keyof Definitions,
  id: number,
  defined: Definitions,
): void {
  const isValid = defined[kind].get(id);
  if (isValid) return;
  const prefix = kind === 'condition' ? 'c' : '';
  const name = `${kind} ${prefix}${id}`;
  if (isValid === false) {
    report.error('invalid-reference', at, `The event depends on ${name}, which is invalid.`, {
      cure: `Mend ${name}.`,
    });
    return;
  }
  const known = defined[kind].size > 12 ? [] : [...defined[kind].keys()].map((other) => `${prefix}${other}`);
  report.error(`unknown-${kind}`, at, `The file defines no ${name}.`, {
    cure: known.length > 0 ? `Define it, or use one of: ${known.join(', ')}.` : 'Define it in this file.',
  });
}
