// Writes the migration for a change to schema.prisma: `npm run migration -- NAME`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pendingChanges } from './pending-changes.ts';

const name = process.argv[2] ?? '';
if (!/^[a-z][a-z_]*$/.test(name))
  throw new Error('Name the migration, in lower case: npm run migration -- NAME');

const sql = await pendingChanges();
if (sql === '') {
  console.log('The migrations already match the schema.');
} else {
  const stamp = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const folder = join(import.meta.dirname, 'migrations', `${stamp}_${name}`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'migration.sql'), `${sql.trim()}\n`);
  console.log(`Wrote ${folder}/migration.sql. Read it: a rename shows as a drop, which loses data.`);
}
