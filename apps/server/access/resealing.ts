import pg from 'pg';
import { inTransaction, type Secrets } from '../platform/index.ts';

const SEALED = /v1\.([0-9a-f]{8})\.[A-Za-z0-9+/]+={0,2}/g;
const ROWS_A_PASS = 100_000;
const BATCH = { rows: 500, bytes: 8 * 1024 * 1024 };

/** All three are SQL, quoted. */
interface Column {
  table: string;
  name: string;
  type: string;
}

/** Asked of the database, so that a new column cannot be forgotten: those named `sealed…`, and all JSON. */
async function sealedColumns(pool: pg.Pool): Promise<Column[]> {
  const { rows } = await pool.query<Column>(
    `SELECT attrelid::regclass::text AS table, quote_ident(attname) AS name, format_type(atttypid, NULL) AS type
     FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
     WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND NOT attisdropped
       AND relname <> 'AuditEntry' AND pg_has_role(relowner, 'USAGE')
       AND (attname LIKE 'sealed%' OR atttypid IN ('json'::regtype, 'jsonb'::regtype))`,
  );
  return rows;
}

/** A sealed value holds at least a nonce and a tag, which tells it from a label such as `v1.20240101.2`. */
function isStale({ name }: Column, keyId: string): string {
  return `${name}::text ~ ${pg.escapeLiteral(String.raw`(^|[{,"])v1\.(?!${keyId})[0-9a-f]{8}\.[A-Za-z0-9+/]{38}`)}`;
}

/** How many stored values an earlier key still seals. */
export async function countStale(pool: pg.Pool, keyId: string): Promise<number> {
  let total = 0;
  for (const column of await sealedColumns(pool)) {
    const sql = `SELECT count(*)::int FROM ${column.table} WHERE ${isStale(column, keyId)}`;
    total += (await pool.query<{ count: number }>(sql)).rows[0]?.count ?? 0;
  }
  return total;
}

/** What cannot be opened stays as it is, and so is counted as left. */
function resealed(text: string, secrets: Secrets): string {
  return text.replace(SEALED, (sealed, keyId) => {
    try {
      return keyId === secrets.keyId ? sealed : secrets.seal(secrets.unsealBytes(sealed));
    } catch {
      return sealed;
    }
  });
}

/** It passes over rows that others have locked, so it neither overwrites a change nor takes part in a deadlock. */
function resealRows(
  pool: pg.Pool,
  { table, name, type }: Column,
  places: string[],
  secrets: Secrets,
): Promise<number> {
  return inTransaction(pool, async (client) => {
    const { rows } = await client.query<{ place: string; text: string }>(
      `SELECT ctid::text AS place, ${name}::text AS text FROM ${table}
       WHERE ctid = ANY($1::tid[]) AND ${name} IS NOT NULL FOR NO KEY UPDATE SKIP LOCKED`,
      [places],
    );
    const changed = rows.flatMap(({ place, text }) => {
      const fresh = resealed(text, secrets);
      return fresh === text ? [] : { place, fresh };
    });
    await client.query(
      `UPDATE ${table} t SET ${name} = n.text::${type} FROM unnest($1::tid[], $2::text[]) AS n(place, text)
       WHERE t.ctid = ANY($1::tid[]) AND t.ctid = n.place`,
      [changed.map(({ place }) => place), changed.map(({ fresh }) => fresh)],
    );
    return changed.length;
  });
}

function* batchesOf(rows: { place: string; bytes: number }[]): Generator<string[]> {
  let [batch, size]: [string[], number] = [[], 0];
  for (const { place, bytes } of rows) {
    batch.push(place);
    size += bytes;
    if (batch.length < BATCH.rows && size < BATCH.bytes) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** One pass over what earlier keys seal, in short transactions. It may be cut off anywhere. Returns the count. */
export async function resealOnce(pool: pg.Pool, secrets: Secrets, stop: AbortSignal): Promise<number> {
  let total = 0;
  for (const column of await sealedColumns(pool)) {
    const { rows } = await pool.query<{ place: string; bytes: number }>(
      `SELECT ctid::text AS place, octet_length(${column.name}::text) AS bytes FROM ${column.table}
       WHERE ${isStale(column, secrets.keyId)} LIMIT ${ROWS_A_PASS}`,
    );
    for (const places of batchesOf(rows)) {
      if (stop.aborted) return total;
      total += await resealRows(pool, column, places, secrets);
    }
  }
  return total;
}
