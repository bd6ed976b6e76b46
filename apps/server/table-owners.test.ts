import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';

/** The tables that each feature writes, in the order in which features may import each other. */
const OWNERS = {
  platform: ['Setting'],
  access: ['ApiToken', 'AuditEntry', 'Session', 'SignInCount', 'User'],
  notifications: ['Webhook', 'WebhookDelivery'],
  cameras: ['Camera', 'Variable', 'VariableEdit'],
  drivers: ['Agent'],
  templates: ['Template', 'TemplateVersion'],
  logs: ['AgentStream', 'LogCursor', 'logs.*'],
  deployments: ['Assignment', 'Deployment', 'FileContent', 'OutdatedCheck', 'OwnedFile', 'TaskSet'],
  rollouts: ['Rollout', 'RolloutCamera'],
  ingest: [],
  insights: ['SavedSearch'],
  fleet: [],
  backup: [],
};

/** A restore fills every table, in one transaction and with no server running. */
const WHOLE_DATABASE = ['backup/restore.ts'];

/** Where a rule of one feature depends on the rows of a later one. A join for a page belongs in `insights`. */
const READS_AHEAD = [
  // A value is secret if any template says so.
  'cameras/variables/variable-store.ts: TemplateVersion',
  // A removal also covers the cameras that a rollout has yet to reach.
  'deployments/planning/targets.ts: Rollout',
  'deployments/planning/targets.ts: RolloutCamera',
  // Triggers note these changes by id, and the log line names them.
  'logs/records/changes.ts: Deployment',
  'logs/records/changes.ts: OwnedFile',
  'logs/records/changes.ts: Rollout',
  // A deployment reads its camera's log itself, so polling leaves that camera out.
  'logs/records/intake-records.ts: Deployment',
];

const features = Object.keys(OWNERS);
const ownerOf = new Map(
  Object.entries(OWNERS).flatMap(([feature, tables]) => tables.map((table) => [table, feature])),
);
const schema = readFileSync(join(import.meta.dirname, '../../prisma/schema.prisma'), 'utf8');
const models = [...schema.matchAll(/^model (\w+)/gm)].map(([, name]) => name!);

const sources = readdirSync(import.meta.dirname, { recursive: true, encoding: 'utf8' })
  .map((path) => path.replaceAll(sep, '/'))
  .filter((path) => /\/.*\.ts$/.test(path) && !/\.test\.ts$|(^|\/)(testing|generated)\//.test(path))
  .map((path) => ({
    path,
    feature: path.split('/')[0]!,
    text: readFileSync(join(import.meta.dirname, path), 'utf8'),
  }));

function patterns(table: string) {
  const sql = table === 'logs.*' ? String.raw`logs\.\w+` : `"${table}"`;
  const model = String.raw`\b(?:db|transaction)\s*\.${table[0]!.toLowerCase()}${table.slice(1).replace('.*', '')}\s*\.`;
  return {
    write: new RegExp(
      String.raw`(?:INSERT INTO|(?<!FOR |KEY )UPDATE|DELETE FROM)\s+${sql}|${model}(?:create|update|upsert|delete)|patchRows\(\s*\w+,\s*'${table}'`,
    ),
    read: new RegExp(String.raw`(?:FROM|JOIN)\s+${sql}|${model}(?:find|count|group|aggregate)`),
  };
}

function uses(how: 'read' | 'write') {
  return [...ownerOf].flatMap(([table, owner]) =>
    sources
      .filter(({ text }) => patterns(table)[how].test(text))
      .map(({ path, feature }) => ({ path, feature, table, owner })),
  );
}

test('every table has an owner, which writes it', () => {
  const written = new Set(
    uses('write').flatMap(({ feature, owner, table }) => (feature === owner ? table : [])),
  );
  expect([...written].sort()).toEqual([...models, 'logs.*'].sort());
});

test('no feature writes the table of another', () => {
  const foreign = uses('write').filter(
    ({ path, feature, owner }) => feature !== owner && !WHOLE_DATABASE.includes(path),
  );
  expect(foreign).toEqual([]);
});

test('a feature reads the tables of a later one only where that is listed', () => {
  const ahead = uses('read').filter(
    ({ feature, owner }) => features.indexOf(feature) < features.indexOf(owner),
  );
  expect(ahead.map(({ path, table }) => `${path}: ${table}`).sort()).toEqual(READS_AHEAD);
});

test('only the table of delivery methods knows what a delivery means', () => {
  const comparing = sources.filter(({ text }) =>
    /(?:delivery"? *(?:[!=]==?|<>)|case) *'(?:mqtt|ftps?|sftp)'|[!=]== 'mqtt'/.test(text),
  );
  expect(comparing.map(({ path }) => path)).toEqual([]);
});
