import type { Fix, Report } from '../findings.ts';
import { durationFields, EXCLUSIVE_FIELDS, parseRanges, withoutSpaces } from '../language/duration.ts';
import { MAX_DURATION_BYTES } from '../language/limits.ts';
import type { Duration, DurationField, Range } from '../language/model.ts';
import { textNodes, textOf, valueSpan, type XmlElement } from '../xml/nodes.ts';
import { knownChildren, readValue, valueFix } from './values.ts';

export function readDurations(report: Report, schedule: XmlElement): Duration[] {
  return knownChildren(report, schedule, ['duration'], ['duration']).map((element) =>
    readDuration(report, element),
  );
}

function readDuration(report: Report, element: XmlElement): Duration {
  const duration: Duration = {};
  const children = knownChildren(report, element, durationFields());
  for (const child of children) {
    const field = child.name as DurationField;
    duration[field] = readRanges(report, child, field);
  }
  for (const [field, rival] of EXCLUSIVE_FIELDS) {
    const [, later] = children.filter(({ name }) => name === field || name === rival);
    if (!later) continue;
    report.error('exclusive-elements', later.tag, `<${field}> and <${rival}> cannot share a duration.`, {
      cure:
        field === 'time'
          ? 'Use either <time>, or <hour>, <minute> and <second>.'
          : 'Keep one. To match either, give each a duration of its own.',
    });
  }
  return duration;
}

function readRanges(report: Report, element: XmlElement, field: DurationField): Range[] {
  const value = withoutSpaces(readValue(report, element));
  const at = valueSpan(report.text, element);
  const parsed = parseRanges(field, value);
  if (!('ranges' in parsed)) {
    const fix = parsed.right === undefined ? undefined : valueFix(element, parsed.right, false);
    const wrapsPastMidnight = parsed.code === 'backward-range' && (field === 'time' || field === 'hour');
    const note = wrapsPastMidnight
      ? ' If the duration names days, the part after midnight needs its own, on the days that follow.'
      : '';
    report.error(parsed.code, at, parsed.message, { cure: `${parsed.cure ?? ''}${note}`, fix });
    return [];
  }
  if (value.length > MAX_DURATION_BYTES) {
    report.error(
      'duration-too-long',
      at,
      `<${field}> holds ${value.length} bytes; the limit is ${MAX_DURATION_BYTES}.`,
      {
        cure: 'Use ranges, or spread the values over several durations.',
      },
    );
  }
  if (value !== textOf(element)) {
    report.warning(
      'space-in-duration',
      at,
      `<${field}> holds spaces, which the vendor's guide forbids in a duration.`,
      {
        cure: `Write ${value}. A deployment removes them by itself.`,
        fix: spaceRemoval(report, element),
      },
    );
  }
  return parsed.ranges;
}

/** Piece by piece, so that a comment inside the value stays. */
export function spaceRemoval(report: Report, element: XmlElement): Fix {
  const edits = textNodes(element)
    .map(({ start, end, value }) => ({ start, end, text: value.replace(/\s/g, '') }))
    .filter(({ start, end, text }) => text !== report.text.slice(start, end));
  return { title: 'Remove the spaces', certain: true, edits };
}
