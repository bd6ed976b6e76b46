import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDatabaseServer, type DatabaseServer } from '../../../e2e/testing/database-server.ts';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { createPool } from '../platform/database/database.ts';
import { migrate, shippedMigrations, type Migration } from '../platform/database/migrate.ts';
import { Log } from '../platform/log.ts';
import { sha256 } from '../platform/secrets.ts';
import { backUp } from './back-up.ts';
import { BackupReader, writeBackup } from './backup-file.ts';
import { withConnection } from './connection.ts';
import { load } from './load.ts';
import type { Manifest } from './manifest.ts';
import { restore } from './restore.ts';
import { openSnapshot, snapshotFrames } from './snapshot.ts';

const KEY = 'ab'.repeat(32);
const KEY_ID = sha256(Buffer.from(KEY, 'hex')).slice(0, 8);
const AWKWARD = 'tab\t, line\n\\.\n, back\\slash, "æ" 日本';
const { signal } = new AbortController();
const log = new Log('error');
const scratch = scratchFolder();
const path = (name: string) => join(scratch.path, name);
const dataDir = path('data');
const shipped = shippedMigrations();

let postgres: DatabaseServer;
/** An installation of the first version that had cameras, and its backup. */
let old: string;
const OLD_FILE = path('old.backup');

const ask = (url: string, sql: string, values: unknown[] = []) =>
  withConnection(url, log, async (client) => (await client.query(sql, values)).rows);
const tablesOf = (url: string) =>
  ask(url, "SELECT tablename FROM pg_tables WHERE schemaname IN ('public', 'logs')");

async function migrated(migrations: Migration[], url?: string) {
  const pool = createPool((url ??= await postgres.newDatabase()), log);
  await migrate(pool, migrations).finally(() => pool.end());
  return url;
}

beforeAll(async () => {
  postgres = await startDatabaseServer();
  old = await migrated(shipped.slice(0, 2));
  await ask(old, `INSERT INTO "Setting" VALUES ('secretKeyId', $1), ('filler', $2)`, [
    KEY_ID,
    randomBytes(1_500_000).toString('hex'),
  ]);
  await ask(
    old,
    `INSERT INTO "Camera" (id, name, host, "sealedPassword") VALUES (gen_random_uuid(), $1, '127.0.0.1', '')`,
    [AWKWARD],
  );
  await ask(old, 'CREATE TABLE "of another program" AS SELECT 1 AS one');
  const { warnings } = await backUp(OLD_FILE, { dataDir }, signal, { DATABASE_URL: old });
  expect(warnings).toEqual([expect.stringMatching(/cannot be restored without the key.*not found here/)]);
});
afterAll(async () => {
  await postgres.stop();
  scratch.remove();
});

/** The old backup with other contents, and a checksum that fits them. */
async function rewritten(name: string, change: Partial<Manifest>, rows = (text: string) => text) {
  await BackupReader.read(OLD_FILE, signal, async (backup) => {
    async function* frames() {
      yield {
        kind: 'manifest' as const,
        bytes: Buffer.from(JSON.stringify({ ...backup.manifest, ...change })),
      };
      for (let left = backup.manifest.tables.length; left > 0; left--) {
        for await (const bytes of backup.rows())
          yield { kind: 'rows' as const, bytes: Buffer.from(rows(String(bytes))) };
        yield { kind: 'end' as const, bytes: Buffer.from(String(backup.rowCount)) };
      }
    }
    await writeBackup(path(name), frames(), signal);
  });
  return path(name);
}

test('a backup of an older version is loaded at its own level and migrated on', async () => {
  const env = { DATABASE_URL: await postgres.newDatabase(), CAMFLEET_SECRET_KEY: KEY };
  expect(await restore(OLD_FILE, { dataDir }, signal, env)).toMatchObject({
    migrated: shipped.slice(2).map(({ name }) => name),
    warnings: [expect.stringContaining('public.of another program')],
  });
  expect(await ask(env.DATABASE_URL, 'SELECT name, "heldBy" FROM "Camera"')).toEqual([
    { name: AWKWARD, heldBy: null },
  ]);
  expect(
    await ask(env.DATABASE_URL, 'SELECT migration_name, checksum FROM _prisma_migrations ORDER BY 1'),
  ).toEqual(shipped.map(({ name, sql }) => ({ migration_name: name, checksum: sha256(sql) })));
  expect(existsSync(dataDir)).toBe(false);
  await expect(restore(OLD_FILE, { dataDir }, signal, env)).rejects.toThrow(/database is not empty/);
  await expect(migrated(shipped.slice(0, -1), env.DATABASE_URL)).rejects.toThrow(/a newer camfleet wrote it/);
});

test('a refused or failed restore leaves the database empty and makes no folder', async () => {
  const sound = readFileSync(OLD_FILE);
  const written = (name: string, content: Buffer | string) => (
    writeFileSync(path(name), content),
    path(name)
  );
  const keyFile = written('right.key', Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le'));
  const flipped = Buffer.from(sound);
  flipped[sound.length >> 1]! ^= 4;
  const DATABASE_URL = await postgres.newDatabase();

  for (const [file, options, reason] of [
    [path('absent'), { keyFile }, /no such file/],
    [written('empty', ''), { keyFile }, /not a camfleet backup/],
    [written('cut', sound.subarray(0, -5)), { keyFile }, /incomplete or damaged/],
    [written('flipped', flipped), { keyFile }, /incomplete or damaged/],
    [await rewritten('newer', { migrations: ['99990101000000_later'] }), { keyFile }, /newer camfleet/],
    [OLD_FILE, {}, /does not hold the key.*--key-file/],
    [OLD_FILE, { keyFile: written('wrong.key', 'cd'.repeat(32)) }, /wrong.key is not the key/],
    [OLD_FILE, { keyFile: written('no.key', 'hello') }, /is not a key/],
    [await rewritten('unfit', {}, (text) => text.replace('secretKeyId', 'a\tb')), { keyFile }, /extra data/],
  ] as const) {
    await expect(restore(file, { dataDir, ...options }, signal, { DATABASE_URL })).rejects.toThrow(reason);
    expect(await tablesOf(DATABASE_URL)).toEqual([]);
    expect(existsSync(dataDir)).toBe(false);
  }
  expect(await restore(OLD_FILE, { dataDir, keyFile, check: true }, signal, {})).toMatchObject({
    into: null,
    rows: 4,
  });
  await expect(restore(OLD_FILE, { dataDir: scratch.path, keyFile }, signal, {})).rejects.toThrow(
    /is not empty/,
  );
});

test('a backup takes the next key once a rotation has moved to it', async () => {
  const env = { DATABASE_URL: old, CAMFLEET_SECRET_KEY: 'cd'.repeat(32), CAMFLEET_NEXT_SECRET_KEY: KEY };
  await backUp(path('keyed'), { dataDir, withKey: true }, signal, env);
  expect(await BackupReader.read(path('keyed'), signal, async ({ manifest }) => manifest.key)).toBe(KEY);
});

test('a backup without logs leaves their tables out', async () => {
  const file = path('short.backup');
  await backUp(file, { dataDir, withoutLogs: true }, signal, { DATABASE_URL: old });
  const schemasIn = (name: string) =>
    BackupReader.read(
      name,
      signal,
      async ({ manifest }) => new Set(manifest.tables.map(({ schema }) => schema)),
    );
  expect(await schemasIn(OLD_FILE)).toEqual(new Set(['logs', 'public']));
  expect(await schemasIn(file)).toEqual(new Set(['public']));
});

test('a backup that fails leaves the earlier one, and none replaces another kind of file', async () => {
  writeFileSync(path('cameras.csv'), 'name,host');
  const [before, listing] = [sha256(readFileSync(OLD_FILE)), readdirSync(scratch.path)];
  const env = { DATABASE_URL: old };
  await expect(backUp(OLD_FILE, { dataDir }, AbortSignal.abort(), env)).rejects.toThrow(/aborted/);
  await expect(backUp(OLD_FILE, { dataDir, withKey: true }, signal, env)).rejects.toThrow(
    /key .* is not here/,
  );
  await expect(backUp(OLD_FILE, { dataDir }, signal, {})).rejects.toThrow(/holds no database/);
  await expect(backUp(path('cameras.csv'), { dataDir }, signal, env)).rejects.toThrow(
    /not a camfleet backup/,
  );
  expect([sha256(readFileSync(OLD_FILE)), readdirSync(scratch.path)]).toEqual([before, listing]);
});

test('any schema comes back as of one moment, with its triggers silent meanwhile', async () => {
  const sql = `CREATE SCHEMA later;
    CREATE TABLE later.total (count int); INSERT INTO later.total VALUES (0);
    CREATE TABLE later.item (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, next int REFERENCES later.item,
      twice int GENERATED ALWAYS AS (id * 2) STORED, data bytea, part float8);
    CREATE TABLE later.daily (day date) PARTITION BY RANGE (day);
    CREATE FUNCTION later.add() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN UPDATE later.total SET count = count + 1; RETURN NULL; END';
    CREATE FUNCTION later.refuse() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'append only'; END$$;
    CREATE TRIGGER add AFTER INSERT ON later.item FOR EACH ROW EXECUTE FUNCTION later.add();
    CREATE TRIGGER add AFTER INSERT ON later.daily FOR EACH ROW EXECUTE FUNCTION later.add();
    CREATE TRIGGER refuse BEFORE UPDATE OR DELETE OR TRUNCATE ON later.item EXECUTE FUNCTION later.refuse();
    ALTER TABLE later.item ENABLE ALWAYS TRIGGER refuse;`;
  const known = [{ name: '1_later', sql }];
  const [source, target] = [await migrated(known), await postgres.newDatabase()];
  await ask(
    source,
    "CREATE TABLE later.day PARTITION OF later.daily FOR VALUES FROM ('2026-01-01') TO ('2026-01-02')",
  );
  await ask(source, "INSERT INTO later.daily VALUES ('2026-01-01')");
  await ask(
    source,
    String.raw`INSERT INTO later.item (next, data, part) VALUES (2, '\x00ff', 1 / 3.0), (1, NULL, 0)`,
  );
  const stateOf = (url: string) =>
    ask(
      url,
      `SELECT (SELECT json_agg(item ORDER BY id) FROM later.item) AS items, (SELECT json_agg(t) FROM later.total t) AS total,
         (SELECT json_agg(d) FROM later.daily d) AS daily,
         ARRAY(SELECT concat(tgrelid::regclass, tgname, tgenabled) FROM pg_trigger WHERE NOT tgisinternal ORDER BY 1) AS triggers,
         ARRAY(SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f') AS keys`,
    );
  const before = await stateOf(source);

  await withConnection(source, log, async (client) => {
    const contents = await openSnapshot(client, true, known);
    await ask(source, 'INSERT INTO later.item DEFAULT VALUES');
    const manifest = {
      version: '0',
      createdAt: new Date().toISOString(),
      keyId: null,
      key: null,
      ...contents,
    };
    await writeBackup(
      path('later'),
      snapshotFrames(client, manifest, () => undefined),
      signal,
    );
  });
  await withConnection(target, log, async (client) => {
    await client.query('BEGIN');
    await BackupReader.read(path('later'), signal, (backup) => load(client, backup, known));
    await client.query('COMMIT');
  });
  expect(await stateOf(target)).toEqual(before);
  expect(await ask(target, 'INSERT INTO later.item DEFAULT VALUES RETURNING id')).toEqual([{ id: 3 }]);
  expect(await ask(target, 'SELECT * FROM later.total')).toEqual([{ count: 4 }]);
});
