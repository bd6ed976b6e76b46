import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { startDatabaseServer } from '../testing/database-server.ts';
import { PROJECT } from '../testing/programs.ts';

const MIGRATIONS = join(PROJECT, 'prisma/migrations');
const MIGRATION = '20261224190000_deployment_kind';
const sqlOf = (name: string) => readFileSync(join(MIGRATIONS, name, 'migration.sql'), 'utf8');

test("earlier work on the agent gets its kind, repairs keep theirs, and a rollout's progress is kept", async () => {
  const server = await startDatabaseServer();
  const db = new pg.Client(await server.newDatabase());
  await db.connect();
  onTestFinished(() => db.end().then(server.stop));
  for (const name of readdirSync(MIGRATIONS).sort()) if (name < MIGRATION) await db.query(sqlOf(name));
  const id = randomUUID();
  await db.query(`
    INSERT INTO "Camera" (id, name, host, "sealedPassword") VALUES ('${id}', 'door', '127.0.0.1', '');
    INSERT INTO "Deployment" ("cameraId", state, claims, "retriesLeft", steps) VALUES
      ('${id}', 'succeeded', 25, 0, '[{"detail": "Installing the agent."}]'),
      ('${id}', 'inspecting', 25, 0, '[]'),
      ('${id}', 'stranded', 25, 0, '[{"detail": "Reached the camera."}]'),
      ('${id}', 'inspecting', 1, 2, '[]');
    INSERT INTO "Template" (id, name) VALUES ('${id}', 'siren');
    INSERT INTO "Rollout" ("templateId", author, course) VALUES
      ('${id}', 'admin', '{"wave": 2, "handedOver": true}'), ('${id}', 'admin', '{"wave": 3}')`);

  await db.query(sqlOf(MIGRATION));

  expect((await db.query('SELECT kind, state FROM "Deployment" ORDER BY id')).rows).toEqual([
    { kind: 'agent', state: 'succeeded' },
    { kind: 'agent', state: 'installing' },
    { kind: 'files', state: 'stranded' },
    { kind: 'files', state: 'inspecting' },
  ]);
  expect((await db.query('SELECT checkpoint FROM "Rollout" ORDER BY id')).rows).toEqual([
    { checkpoint: { wave: 2, transferred: true } },
    { checkpoint: { wave: 3 } },
  ]);
});
