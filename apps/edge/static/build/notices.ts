import { licenceIn, noticesOf, readText } from '../../../../.ci/notices.ts';
import type { Ingredients } from './binaries.ts';

const LIBGCC =
  'Copyright Free Software Foundation, Inc. GNU General Public License, version 3 or later, with the\n' +
  'GCC Runtime Library Exception, version 3.1, which lets it be linked into programs of any licence.';

/** The licences of all that is inside the binaries, from the very files that were built. */
export function thirdPartyNotices({ quickJs, libraries, packages }: Ingredients): string {
  const quickJsLicence = licenceIn(quickJs);
  if (!quickJsLicence) throw new Error(`${quickJs} has no licence file, so its code cannot be shipped.`);
  return noticesOf('The static camfleet-edge', packages, [
    [`QuickJS ${readText(quickJs, 'VERSION')}`, quickJsLicence],
    ['musl', readText(libraries, 'usr/share/doc/musl-dev/copyright')],
    ['BearSSL', readText(libraries, 'usr/share/doc/libbearssl-dev/copyright')],
    ['libgcc and libatomic', LIBGCC],
  ]);
}
