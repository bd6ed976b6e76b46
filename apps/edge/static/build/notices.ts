import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Ingredients } from './binaries.ts';

const LIBGCC =
  'Copyright Free Software Foundation, Inc. GNU General Public License, version 3 or later, with the\n' +
  'GCC Runtime Library Exception, version 3.1, which lets it be linked into programs of any licence.';

const read = (...path: string[]): string => readFileSync(join(...path), 'utf8').trim();

function licenceIn(folder: string): string {
  const file = readdirSync(folder).find((name) => /^(licen[cs]e|copying)/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file, so its code cannot be shipped.`);
  return read(folder, file);
}

/** The licences of all that is inside the binaries, from the very files that were built. */
export function thirdPartyNotices({ quickJs, libraries, packages }: Ingredients): string {
  const sections = [
    [`QuickJS ${read(quickJs, 'VERSION')}`, licenceIn(quickJs)],
    ['musl', read(libraries, 'usr/share/doc/musl-dev/copyright')],
    ['BearSSL', read(libraries, 'usr/share/doc/libbearssl-dev/copyright')],
    ['libgcc and libatomic', LIBGCC],
    ...packages.map((folder) => {
      const { name, version } = JSON.parse(read(folder, 'package.json')) as { name: string; version: string };
      return [`${name} ${version}`, licenceIn(folder)];
    }),
  ];
  const texts = sections.map(
    ([title = '', text = '']) => `${title}\n${'='.repeat(title.length)}\n\n${text}\n`,
  );
  return ['The static camfleet-edge contains the following software.\n', ...texts].join('\n');
}
