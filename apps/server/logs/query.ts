import { LOG_LEVELS } from '#contracts';
import { Problem } from '../platform/http/problem.ts';

const TEXT_FIELDS = ['camera', 'tag', 'kind', 'file', 'run', 'source'] as const;
const NUMBER_FIELDS = ['event', 'exit', 'rollout'] as const;

/** One condition of a query. An entry must meet them all. */
export type Term =
  | { type: 'text'; text: string }
  | { type: 'field'; field: (typeof TEXT_FIELDS)[number]; value: string }
  | { type: 'number'; field: (typeof NUMBER_FIELDS)[number] | 'level'; value: number };

function toTerm(field: string | undefined, value: string, place: number): Term {
  const refuse = (cure: string): never => {
    throw new Problem(400, `The query has a mistake at character ${place + 1}: ${cure}.`);
  };
  const textField = TEXT_FIELDS.find((name) => name === field);
  if (textField) return { type: 'field', field: textField, value };

  const numberField = NUMBER_FIELDS.find((name) => name === field);
  if (numberField) {
    if (!/^-?\d{1,9}$/.test(value)) refuse(`${numberField} takes a whole number`);
    return { type: 'number', field: numberField, value: Number(value) };
  }
  if (field === 'level') {
    const level = LOG_LEVELS.findIndex((name) => name === value.toLowerCase());
    if (level < 0) refuse(`level is one of ${LOG_LEVELS.join(', ')}`);
    return { type: 'number', field, value: level };
  }
  // Not a field of ours, so the colon belongs to the text, as in an address.
  return { type: 'text', text: field === undefined ? value : `${field}:${value}` };
}

/** Words, `"phrases"` and `field:value`, with spaces between them. */
export function parseQuery(query: string): Term[] {
  return [...query.matchAll(/(?:([a-z]+):)?(?:"([^"]*)"|(\S+))/g)].map((match) =>
    toTerm(match[1], match[2] ?? match[3] ?? '', match.index),
  );
}

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** An age such as `15m`, or an ISO 8601 date or time. Without an offset it is UTC. */
export function parseMoment(text: string, nowMs: number): Date {
  const [, amount, unit = ''] = /^(\d{1,5})([smhdw])$/.exec(text) ?? [];
  if (amount !== undefined) return new Date(Math.max(0, nowMs - Number(amount) * (UNIT_MS[unit] ?? 0)));
  const iso = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text);
  const moment = new Date(iso ? `${iso[1] ?? ''}T${iso[2] ?? '00:00'}${iso[3] ?? 'Z'}` : NaN);
  if (Number.isNaN(moment.getTime())) {
    throw new Problem(
      400,
      `"${text}" is not a time. Give an age (15m, 1h, 7d) or a time (2026-03-02T08:00:00Z).`,
    );
  }
  return moment;
}
