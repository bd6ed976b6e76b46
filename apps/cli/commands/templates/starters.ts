import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeStarter, MANIFEST_FILE } from '#contracts';
import { UsageError } from '../../exit.ts';

const { packagePath } = await import('../../../server/offline.ts');

export interface Starter {
  name: string;
  description: string;
  /** The variables without a default. */
  needs: string[];
  path: string;
}

/** The templates that come with camfleet. */
export function listStarters(): Starter[] {
  const folder = packagePath('examples', 'templates');
  return readdirSync(folder)
    .filter((name) => existsSync(join(folder, name, MANIFEST_FILE)))
    .sort()
    .map((name) => {
      const path = join(folder, name);
      return { name, ...describeStarter(readFileSync(join(path, MANIFEST_FILE), 'utf8')), path };
    });
}

export function starterNamed(name: string): Starter {
  const starters = listStarters();
  const starter = starters.find((candidate) => candidate.name === name);
  if (starter) return starter;
  throw new UsageError(
    `There is no starter "${name}". Choose from ${starters.map((each) => each.name).join(', ')}.`,
  );
}
