// The licences of other people's code, gathered from the very files that a bundle was made of.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'rolldown';

const PROJECT = join(import.meta.dirname, '..');

export type Notice = [title: string, text: string];

interface PackageFile {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
}

export const readText = (...path: string[]): string => readFileSync(join(...path), 'utf8').trim();

/** Empty if the folder has no such file. */
export function licenceIn(folder: string): string {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)(?!.*\.[cm]?[jt]s$)/i.test(entry.name))
    .map(({ name }) => readText(folder, name))
    .join('\n\n');
}

function packageNotice(folder: string): Notice {
  const { name, version, license, author } = JSON.parse(readText(folder, 'package.json')) as PackageFile;
  const text = licenceIn(folder);
  if (text) return [`${name} ${version}`, text];
  if (!license) throw new Error(`${folder} names no licence, so its code cannot be shipped.`);
  const by = (typeof author === 'object' ? author.name : author) ?? 'its authors';
  return [`${name} ${version}`, `By ${by}, under the ${license} licence. The package holds no licence text.`];
}

/** The folders of the npm packages that these modules belong to. */
export function packagesOf(moduleIds: readonly string[]): string[] {
  const folders = moduleIds.flatMap(
    (id) => /^[^\0]*\/node_modules\/(@[^/]+\/)?[^/.][^/]*/.exec(id.replaceAll('\\', '/'))?.[0] ?? [],
  );
  return [...new Set(folders)].sort();
}

/** Rolldown is always named, since it adds a few functions of its own to every bundle. */
export function noticesOf(program: string, packages: readonly string[], others: Notice[] = []): string {
  const folders = new Set([...packages, join(PROJECT, 'node_modules/rolldown')]);
  const notices = [['camfleet', licenceIn(PROJECT)] as Notice, ...others, ...[...folders].map(packageNotice)];
  const texts = notices.map(([title, text]) => `${title}\n${'='.repeat(title.length)}\n\n${text}\n`);
  return [`${program} contains the following software.\n`, ...texts].join('\n');
}

/** Writes the notices beside a bundle. `added` are packages whose code the build adds by other ways. */
export function notices(program: string, fileName: string, added: string[] = []): Plugin {
  return {
    name: 'notices',
    generateBundle(_options, bundle) {
      const ids = Object.values(bundle).flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []));
      const packages = [...packagesOf(ids), ...added.map((name) => join(PROJECT, 'node_modules', name))];
      this.emitFile({ type: 'asset', fileName, source: noticesOf(program, packages) });
    },
  };
}
