// Making a cluster and migrating it takes a second, so a test run does it once and each server gets a copy.
// A copy, and not a database in one cluster: a test may kill its PostgreSQL, or look at all of its locks.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** Set by `prepare-cluster.ts`. Without it, as in a benchmark, a server makes its own cluster. */
export const CLUSTER_VARIABLE = 'TEST_PREPARED_CLUSTER';

/** Of the user `admin`. */
export const PREPARED_PASSWORD = 'the password of a test server';

/** Gives a data folder that does not exist yet a database with every table, and the user `admin`. */
export function copyPreparedCluster(dataDir: string) {
  const prepared = process.env[CLUSTER_VARIABLE];
  if (prepared === undefined || existsSync(dataDir)) return;
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  execFileSync('cp', ['-Rp', join(prepared, 'postgres'), dataDir]);
}
