import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describeStarter, MANIFEST_FILE, type StarterList } from '#contracts';
import { packagePath } from '../platform/index.ts';
import { normalPath } from './bundle/paths.ts';

/** The templates that come with camfleet. */
export function readStarters(): StarterList['items'] {
  const root = packagePath('examples', 'templates');
  const names = readdirSync(root).filter((name) => existsSync(join(root, name, MANIFEST_FILE)));
  return names.sort().map((name) => {
    const folder = join(root, name);
    const files = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
      .map((path) => ({ path: normalPath(relative(folder, path)), content: readFileSync(path, 'base64') }));
    return { name, ...describeStarter(readFileSync(join(folder, MANIFEST_FILE), 'utf8')), files };
  });
}
