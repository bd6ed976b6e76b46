import { quoted, type Mistake } from '../findings.ts';
import type { DurationField, Range } from './model.ts';

/** Guide §7.3.1, in the order that they are printed. */
export const DURATION_FIELDS: Readonly<Record<DurationField, { min: number; max: number; form: string }>> = {
  date: { min: 101, max: 1231, form: 'month/day, as in 12/25' },
  month: { min: 1, max: 12, form: 'a number from 1 to 12' },
  monthday: { min: 1, max: 31, form: 'a number from 1 to 31' },
  weekday: { min: 0, max: 6, form: 'a number from 0 (Sunday) to 6 (Saturday)' },
  time: { min: 0, max: 86_399, form: 'hh:mm:ss with two digits each, as in 08:30:00' },
  hour: { min: 0, max: 23, form: 'a number from 0 to 23' },
  minute: { min: 0, max: 59, form: 'a number from 0 to 59' },
  second: { min: 0, max: 59, form: 'a number from 0 to 59' },
};

export function durationFields(): DurationField[] {
  return Object.keys(DURATION_FIELDS) as DurationField[];
}

export const EXCLUSIVE_FIELDS: readonly (readonly [DurationField, DurationField])[] = [
  ['time', 'hour'],
  ['time', 'minute'],
  ['time', 'second'],
  ['date', 'month'],
  ['date', 'monthday'],
  ['date', 'weekday'],
  ['monthday', 'weekday'],
];

/** Drops the spaces that have one reading. The one in `1 2` stays, to be refused. */
export function withoutSpaces(text: string): string {
  return text
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/ ?([-,/:]) ?/g, '$1');
}

export type ParsedRanges =
  { ranges: Range[] } | (Mistake & { /** The whole value, spelt right. */ right?: string });

/** Reads a list of values and ranges that has no spaces. */
export function parseRanges(field: DurationField, text: string): ParsedRanges {
  const ranges: Range[] = [];
  for (const item of text.split(',')) {
    const range = parseRange(field, item);
    if (range && range.from <= range.to) {
      ranges.push(range);
      continue;
    }
    const right = respell(field, text);
    const cure = right
      ? `Write ${right}.`
      : `Write ${DURATION_FIELDS[field].form}. Use - for a range and , between values.`;
    if (!range)
      return { code: 'invalid-duration', message: `${quoted(item)} is not a valid ${field}.`, cure, right };
    return {
      code: 'backward-range',
      message: `The ${field} range ${item} runs backwards: ranges do not wrap around.`,
      cure,
      right,
    };
  }
  return { ranges };
}

function parseRange(field: DurationField, item: string): Range | null {
  const ends = item.split('-').map((end) => parseValue(field, end));
  const from = ends[0];
  const to = ends[ends.length - 1];
  return ends.length > 2 || from === undefined || to === undefined ? null : { from, to };
}

function parseValue(field: DurationField, text: string): number | undefined {
  if (field === 'time') {
    const match = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d)$/.exec(text);
    return match ? Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3]) : undefined;
  }
  if (field === 'date') {
    const match = /^(0?[1-9]|1[0-2])\/(0?[1-9]|[12]\d|3[01])$/.exec(text);
    return match ? Number(match[1]) * 100 + Number(match[2]) : undefined;
  }
  const { min, max } = DURATION_FIELDS[field];
  return /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined;
}

/** What the author of a wrong list most likely meant. */
function respell(field: DurationField, text: string): string | undefined {
  const { min, max } = DURATION_FIELDS[field];
  const ranges: Range[] = [];
  for (const item of text.replace(/[–—−]/g, '-').split(',')) {
    const ends = item.split('-').map((end, index) => respellValue(field, end, index > 0));
    const range = parseRange(field, ends.join('-'));
    if (!range) return undefined;
    if (field === 'weekday' && /^[01]-7$/.test(item)) ranges.push({ from: min, to: max });
    else if (range.from <= range.to) ranges.push(range);
    else ranges.push({ from: range.from, to: max }, { from: min, to: range.to });
  }
  return printRanges(field, ranges);
}

function respellValue(field: DurationField, value: string, isEnd: boolean): string {
  if (field === 'weekday' && value === '7') return '0';
  if (field === 'hour' && value === '24') return isEnd ? '23' : '0';
  if ((field === 'minute' || field === 'second') && value === '60' && isEnd) return '59';
  if (field !== 'time' || !/^\d\d?(:\d\d?){1,2}$/.test(value)) return value;
  const padded = [...value.split(':'), '0']
    .slice(0, 3)
    .map((part) => part.padStart(2, '0'))
    .join(':');
  return padded !== '24:00:00' ? padded : isEnd ? '23:59:59' : '00:00:00';
}

export function printRanges(field: DurationField, ranges: readonly Range[]): string {
  return ranges
    .map(({ from, to }) =>
      (from === to ? [from] : [from, to]).map((value) => printValue(field, value)).join('-'),
    )
    .join(',');
}

function printValue(field: DurationField, value: number): string {
  if (field === 'date') return `${Math.floor(value / 100)}/${value % 100}`;
  if (field !== 'time') return String(value);
  return [value / 3600, (value / 60) % 60, value % 60]
    .map((part) => String(Math.floor(part)).padStart(2, '0'))
    .join(':');
}
