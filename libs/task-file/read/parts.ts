import type { Report } from '../findings.ts';
import { EVENT_TYPES, eventType } from '../language/event-types.ts';
import type { Condition, Remarks, Schedule, TaskEvent, TaskFile } from '../language/model.ts';
import { suggestion } from '../text/spelling.ts';
import { attributeOf, childElements, isVisibleText, type XmlElement, type XmlNode } from '../xml/nodes.ts';
import { readStatuses } from './condition.ts';
import { readEventBody, type Definitions } from './event.ts';
import { readDurations } from './schedule.ts';
import { readId, reportStrayText } from './values.ts';

export type Part = Schedule | Condition | TaskEvent;
type PartKind = 'schedule' | 'condition' | 'event';

export interface Parts {
  content: Pick<TaskFile, 'schedules' | 'conditions' | 'events' | 'unread' | 'comments'>;
  elements: Map<Part, XmlElement>;
}

export function partKind(element: XmlElement): PartKind | null {
  if (element.name === 'schedule' || element.name === 'event') return element.name;
  return eventType(element.name) || attributeOf(element, 'condition') ? 'condition' : null;
}

/** Reads what the root holds. A part with any error is left out, and the rest stands. */
export function readParts(report: Report, root: XmlElement): Parts {
  const elements = new Map<Part, XmlElement>();
  const defined: Definitions & { event: Map<number, boolean> } = {
    schedule: new Map(),
    condition: new Map(),
    event: new Map(),
  };

  function readAll<Body>(kind: PartKind, readBody: (element: XmlElement) => Body): (Body & { id: number })[] {
    const parts: (Body & { id: number })[] = [];
    for (const element of childElements(root).filter((child) => partKind(child) === kind)) {
      const errorsBefore = report.errors;
      const id = readId(report, element, kind === 'condition' ? 'condition' : 'id');
      const body = readBody(element);
      if (id === undefined) continue;
      if (defined[kind].has(id)) {
        report.error(
          'duplicate-id',
          element.tag,
          `An earlier ${kind} already has the number ${id}, and only the first counts.`,
          {
            cure: `Give this one a number of its own.${kind === 'condition' ? ' All event types share one set of numbers.' : ''}`,
          },
        );
        continue;
      }
      defined[kind].set(id, report.errors === errorsBefore);
      if (report.errors > errorsBefore) continue;
      const part = { id, ...body };
      parts.push(part);
      elements.set(part as unknown as Part, element);
    }
    return parts;
  }

  reportStrangers(report, root);
  const schedules = readAll('schedule', (element) => ({ durations: readDurations(report, element) }));
  const conditions = readAll('condition', (element) => ({
    type: element.name,
    statuses: readStatuses(report, element),
  }));
  const events = readAll('event', (element) => readEventBody(report, element, defined));
  return {
    content: { schedules, conditions, events, ...keepRemarks(report.text, root, elements) },
    elements,
  };
}

function reportStrangers(report: Report, root: XmlElement): void {
  reportStrayText(report, root);
  for (const { tag } of childElements(root, 'maxprocess').slice(1)) {
    report.error(
      'repeated-element',
      tag,
      'The file has more than one <maxprocess>, and only the first counts.',
      { cure: 'Keep one.' },
    );
  }
  const known = ['maxprocess', 'schedule', 'event', ...EVENT_TYPES.map(({ name }) => name)];
  for (const element of childElements(root)) {
    if (element.name === 'maxprocess' || partKind(element)) continue;
    report.error('unknown-element', element.tag, `<${element.name}> does not belong in <eventmgr>.`, {
      cure: suggestion(element.name, known),
    });
  }
}

/** Hands each comment to the part that follows or holds it, and returns what belongs to no valid part. */
function keepRemarks(
  text: string,
  root: XmlElement,
  elements: Map<Part, XmlElement>,
): Pick<TaskFile, 'unread' | 'comments'> {
  const parts = new Map<XmlNode, Part>([...elements].map(([part, element]) => [element, part]));
  const [maxProcess] = childElements(root, 'maxprocess');
  const unread: string[] = [];
  let own: XmlNode[] = [];
  let pending: XmlNode[] = [];
  for (const node of root.children) {
    if (node.kind === 'text' && !isVisibleText(node)) continue;
    pending.push(node);
    if (node.kind === 'comment') continue;
    const part = parts.get(node);
    if (part && node.kind === 'element')
      Object.assign(part, remarks(pending, node, 'type' in part ? 'condition' : 'id'));
    else if (node === maxProcess) own = pending;
    else unread.push(text.slice(pending[0]?.start, node.end).trim());
    pending = [];
  }
  const comments = commentsIn(own.concat(pending));
  return { ...(comments.length > 0 && { comments }), ...(unread.length > 0 && { unread }) };
}

export function remarks(nodes: readonly XmlNode[], element: XmlElement, ownAttribute: string): Remarks {
  const comments = commentsIn(nodes);
  const attributes = element.attributes
    .filter(({ name }) => name !== ownAttribute)
    .map(({ name, value }): [string, string] => [name, value]);
  return { ...(comments.length > 0 && { comments }), ...(attributes.length > 0 && { attributes }) };
}

function commentsIn(nodes: readonly XmlNode[]): string[] {
  return nodes.flatMap((node) =>
    node.kind === 'element' ? commentsIn(node.children) : node.kind === 'comment' ? [node.value.trim()] : [],
  );
}
