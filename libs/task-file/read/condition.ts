import { quoted, type Report } from '../findings.ts';
import { EVENT_TYPES, eventType } from '../language/event-types.ts';
import type { StatusTest } from '../language/model.ts';
import { closestWord } from '../text/spelling.ts';
import { valueSpan, type XmlElement } from '../xml/nodes.ts';
import { knownChildren, readId, readValue } from './values.ts';

export function readStatuses(report: Report, condition: XmlElement): StatusTest[] {
  const { name, tag } = condition;
  if (!eventType(name)) {
    const closest = closestWord(
      name,
      EVENT_TYPES.map((type) => type.name),
    );
    report.warning('unlisted-event-type', tag, `The vendor's guide does not list the event type ${name}.`, {
      cure: closest
        ? `Did you mean ${closest}?`
        : "It runs as a level or edge source. Check that the camera's firmware has it.",
    });
  }
  const elements = knownChildren(report, condition, ['status'], ['status']);
  if (elements.length === 0) {
    report.error('missing-element', tag, `<${name}> has no <status>.`, {
      cure: `Add one, as in <status id="0">${name === 'visignal' ? 'loss' : 'trigger'}</status>.`,
    });
  }
  return elements.map((element) => readStatus(report, element, name));
}

function readStatus(report: Report, element: XmlElement, typeName: string): StatusTest {
  const input = readId(report, element, 'id') ?? 0;
  const value = readValue(report, element);
  const type = eventType(typeName);
  const words = value.split('~').map((word) => word.trim());
  const [first = '', second] = words;
  const isStatus = (word: string): boolean => type?.statuses.includes(word) ?? /^[\w-]+$/.test(word);

  if (!words.every(isStatus) || words.length > (type?.pulse ? 1 : 2) || first === second) {
    report.error(
      'invalid-status',
      valueSpan(report.text, element),
      `${quoted(value)} is not a valid status for ${typeName}.`,
      {
        cure: type?.pulse
          ? `Write ${type.statuses.join()}: ${typeName} is a pulse, and has no other status and no edges.`
          : 'Write normal or trigger for a level, normal~trigger or trigger~normal for an edge.',
      },
    );
  }
  return second === undefined ? { input, status: first } : { input, from: first, status: second };
}
