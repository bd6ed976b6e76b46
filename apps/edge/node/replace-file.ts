import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** In one step, so that a shell that is reading the old file goes on with it. A file that is right is left alone. */
export function replaceFile(path: string, bytes: Buffer, mode: number): void {
  const old = statSync(path, { throwIfNoEntry: false });
  const sameRights = old && (old.mode & 0o700) === (mode & 0o700);
  if (sameRights && old.size === bytes.length && readFileSync(path).equals(bytes)) return;
  const draft = join(dirname(path), `.${basename(path)}.new`);
  rmSync(draft, { force: true });
  writeFileSync(draft, bytes, { mode });
  renameSync(draft, path);
}
