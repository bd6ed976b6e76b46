// How far each source has been stored. All of it is read and moved inside the write that stores the entries.
import type { Writing } from '../log-store.ts';

export interface StreamMark {
  cameraId: string;
  stream: string;
  seq: number;
}

/** See the model `LogCursor`. */
export interface Cursor {
  cameraId: string;
  tail: string[];
  unechoed: string[];
  readAt: Date | null;
  syslogSince: Date | null;
  syslogAt: Date | null;
  hasLevels: boolean;
}

/**
 * Those of the cameras in `$1` that still exist, all kept from removal before any bookmark is touched. A removal
 * takes its locks in the same order, so neither undoes the other.
 */
const KEPT_CAMERAS = `unnest(ARRAY(
  SELECT id FROM "Camera" WHERE id = ANY($1::uuid[]) ORDER BY id FOR KEY SHARE)) kept(id)`;

/** Locks these streams, in one order everywhere, and returns their highest stored numbers. */
export async function lockStreams(
  writing: Writing,
  streams: readonly Omit<StreamMark, 'seq'>[],
): Promise<StreamMark[]> {
  const { rows } = await writing.query<StreamMark>(
    `INSERT INTO "AgentStream" AS known ("cameraId", stream, seq)
     SELECT DISTINCT s.id, s.stream, 0 FROM unnest($1::uuid[], $2::text[]) s(id, stream) JOIN ${KEPT_CAMERAS} USING (id)
     ORDER BY 1, 2
     ON CONFLICT ("cameraId", stream) DO UPDATE SET seq = known.seq RETURNING "cameraId", stream, seq::float8`,
    [streams.map(({ cameraId }) => cameraId), streams.map(({ stream }) => stream)],
  );
  return rows;
}

export async function saveStreams(writing: Writing, marks: readonly StreamMark[]): Promise<void> {
  await writing.query(
    `UPDATE "AgentStream" known SET seq = s.seq
     FROM json_to_recordset($1) AS s("cameraId" uuid, stream text, seq bigint)
     WHERE known."cameraId" = s."cameraId" AND known.stream = s.stream`,
    [JSON.stringify(marks)],
  );
}

/** By camera id. A camera that has been removed has none. */
export async function lockCursors(
  writing: Writing,
  cameraIds: readonly string[],
): Promise<Map<string, Cursor>> {
  const { rows } = await writing.query<Cursor>(
    `INSERT INTO "LogCursor" AS known ("cameraId") SELECT id FROM ${KEPT_CAMERAS} ORDER BY id
     ON CONFLICT ("cameraId") DO UPDATE SET "readAt" = known."readAt"
     RETURNING "cameraId", tail, unechoed, "readAt", "syslogSince", "syslogAt", "hasLevels"`,
    [cameraIds],
  );
  return new Map(rows.map((cursor) => [cursor.cameraId, cursor]));
}

export async function saveCursors(writing: Writing, cursors: Iterable<Cursor>): Promise<void> {
  await writing.query(
    `UPDATE "LogCursor" known SET tail = c.tail, unechoed = c.unechoed, "readAt" = c."readAt",
       "syslogSince" = c."syslogSince", "syslogAt" = c."syslogAt", "hasLevels" = c."hasLevels"
     FROM json_populate_recordset(NULL::"LogCursor", $1) c WHERE known."cameraId" = c."cameraId"`,
    [JSON.stringify([...cursors])],
  );
}

/** False if that job has been stored before. */
export async function signReceipt(writing: Writing, jobId: string): Promise<boolean> {
  const { rowCount } = await writing.query(
    'INSERT INTO logs.receipt (id) VALUES ($1) ON CONFLICT DO NOTHING',
    [jobId],
  );
  return rowCount === 1;
}
