import { chmodSync, copyFileSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import manifest from '../../../../package.json' with { type: 'json' };
import { run, STATIC, workFolder } from './cache.ts';

const INIT_SCRIPT = 'camfleet-edge.sh';
const MEMORY_KIB = 8 * 1024;

function description(sizeKib: number): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<vadp>
  <name>camfleet-edge</name>
  <vendor>camfleet</vendor>
  <version>${manifest.version}</version>
  <initscr>${INIT_SCRIPT}</initscr>
  <pkgsize>${sizeKib}</pkgsize>
  <resource>
    <memory>${MEMORY_KIB}</memory>
  </resource>
  <license>N/A</license>
  <reqvadpversion>1.2.0.0</reqvadpversion>
</vadp>
`;
}

/** Makes the archive that a camera's `upload_vadp.cgi` takes. */
export async function packVadp(files: { binary: string; notices: string; output: string }): Promise<void> {
  const folder = workFolder('vadp');
  const add = (source: string, name: string, mode: number): number => {
    copyFileSync(source, join(folder, name));
    chmodSync(join(folder, name), mode);
    return statSync(source).size;
  };
  const bytes =
    add(files.binary, 'camfleet-edge', 0o755) +
    add(join(STATIC, 'vadp', INIT_SCRIPT), INIT_SCRIPT, 0o755) +
    add(files.notices, basename(files.notices), 0o644);
  writeFileSync(join(folder, 'vadp.xml'), description(Math.ceil(bytes / 1024)));
  const partial = `${files.output}.partial`;
  const plain = ['--format=ustar', '--owner=0', '--group=0', '--numeric-owner', '--mtime=2000-01-01'];
  await run('tar', [...plain, '-czf', partial, ...readdirSync(folder).sort()], folder);
  renameSync(partial, files.output);
}
