import { isLitter, MAX_BUNDLE_BYTES, MAX_BUNDLE_FILES } from '#contracts';
import { base64Of } from '../ui/base64.ts';
import type { DraftFile } from './draft-files.ts';

/** Chosen files, or all of a chosen folder. Their bytes are kept, whatever the encoding. */
export async function readUploads(chosen: readonly File[]): Promise<DraftFile[]> {
  const files = chosen
    .map((file) => ({ file, path: file.webkitRelativePath.split('/').slice(1).join('/') || file.name }))
    .filter(({ path }) => !isLitter(path));
  if (files.length === 0) throw new Error('There is nothing but hidden files and backups in what you chose.');
  if (
    files.length > MAX_BUNDLE_FILES ||
    files.reduce((size, { file }) => size + file.size, 0) > MAX_BUNDLE_BYTES
  )
    throw new Error(`That is more than a template may hold: ${MAX_BUNDLE_FILES} files, 8 MB in all.`);
  return Promise.all(
    files.map(async ({ file, path }) => ({
      path,
      content: base64Of(new Uint8Array(await file.arrayBuffer())),
    })),
  );
}
