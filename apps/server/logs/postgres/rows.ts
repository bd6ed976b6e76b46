import { LOG_LEVELS, logWords, type LogEntry } from '#contracts';
import { storable } from '../../platform/index.ts';
import type { NewEntry } from '../new-entry.ts';

export const HOUR_MS = 3_600_000;
const LONGEST_MESSAGE = 65_536;
const LONGEST_FIELD = 255;

/** One entry in so many is copied to the sample. Errors are few and matter most, so more of them are. */
export const sampleWeight = (level: number): number => (level <= 3 ? 16 : 64);
export const SAMPLE_WEIGHT = 'CASE WHEN level <= 3 THEN 16 ELSE 64 END';

export const hourOf = (time: Date): number => Math.floor(time.getTime() / HOUR_MS);

const NULL = '\\N';
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const PLAIN = /^[ -[\]-~]*$/;

function cell(text: string | null | undefined, longest = LONGEST_FIELD): string {
  if (text === undefined || text === null) return NULL;
  const kept = text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
  return PLAIN.test(kept) ? kept : storable(kept).replace(/[\\\n\r\t]/g, (mark) => ESCAPES[mark] ?? mark);
}

function jsonCell(detail: object | undefined): string {
  if (!detail) return NULL;
  const json = JSON.stringify(detail);
  // Only what is written as \u… can be a NUL or half a surrogate pair, which jsonb refuses.
  const fit = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? storable(value) : value;
  return cell(json.includes('\\u') ? JSON.stringify(detail, fit) : json, Infinity);
}

const seconds = new Map<number, string>();

/** `toISOString` is among the dearest steps of a row, and the rows of a batch share few seconds. */
function timeCell(time: Date | null | undefined): string {
  if (!time) return NULL;
  const second = Math.floor(time.getTime() / 1000);
  let text = seconds.get(second);
  if (text === undefined) {
    if (seconds.size > 1000) seconds.clear();
    seconds.set(second, (text = time.toISOString().slice(0, 20)));
  }
  return `${text}${String(time.getTime() - second * 1000).padStart(3, '0')}Z`;
}

export const COPY_COLUMNS = `id, time, received_at, device_time, duration_ms, event, hour, camera, exit_code, rollout,
  level, source, tag, kind, file, template, run, words, message, detail`;

/** A line of COPY's text format. Whatever a camera has put in the entry, PostgreSQL takes it. */
export function copyLine(entry: NewEntry, id: number, cameraKey: number, level: number): string {
  const { time, tag, message, exitCode } = entry;
  const words = logWords(`${tag.slice(0, LONGEST_FIELD)} ${message.slice(0, LONGEST_MESSAGE)}`);
  return (
    `${id}\t${timeCell(time)}\t${timeCell(entry.receivedAt)}\t${timeCell(entry.deviceTime)}\t` +
    `${entry.durationMs ?? NULL}\t${entry.event ?? NULL}\t${hourOf(time)}\t${cameraKey}\t` +
    `${exitCode === undefined ? NULL : exitCode | 0}\t${entry.rollout ?? NULL}\t${level}\t${entry.source}\t` +
    `${cell(tag)}\t${cell(entry.kind)}\t${cell(entry.file)}\t${cell(entry.template)}\t${cell(entry.run)}\t` +
    ` ${words} \t${cell(message, LONGEST_MESSAGE)}\t${jsonCell(entry.detail)}\n`
  );
}

/** Every camera that has entries, by its present name, or its last one. */
export const CAMERAS = `(SELECT k.key, k.id, coalesce(c.name, k.name) AS name, c.labels
  FROM logs.camera k LEFT JOIN "Camera" c ON c.id = k.id)`;

export const cameraName = (key: string): string =>
  `coalesce((SELECT name FROM ${CAMERAS} named WHERE named.key = ${key}), '')`;

export const cameraKey = (id: string): string => `(SELECT key FROM logs.camera k WHERE k.id = ${id})`;

/** The columns of a `Row`, from a relation named `e`. */
export const ROW = `e.id, ${cameraName('e.camera')} AS camera, e.time, e.device_time AS "deviceTime",
  e.received_at AS "receivedAt", e.source, e.level, e.tag, e.message, e.kind, e.file, e.template, e.event::float8,
  e.run, e.exit_code AS "exitCode", e.duration_ms::float8 AS "durationMs", e.rollout, e.detail`;

export type Row = Omit<LogEntry, 'time' | 'deviceTime' | 'receivedAt' | 'level'> & {
  time: Date;
  deviceTime: Date | null;
  receivedAt: Date;
  level: number;
};

export function present(row: Row): LogEntry {
  return {
    ...row,
    time: row.time.toISOString(),
    deviceTime: row.deviceTime?.toISOString() ?? null,
    receivedAt: row.receivedAt.toISOString(),
    level: LOG_LEVELS[row.level] ?? 'notice',
  };
}
