import { isLitter, MAX_BUNDLE_BYTES, MAX_BUNDLE_FILES } from '#contracts';
import { base64Of } from '../ui/base64.ts';
import type { DraftFile } from './draft-files.ts';

/** Chosen files, or all of a chosen folder. Their bytes are kept, whatever the encoding. */
export async function readUploads(chosen: readonly File[]): Promise<DraftFile[]> {
  const files = chosen
    .map((file) => ({ file, path: file.webkitRelativePath.split('/').slice(1).join('/') || file.name }))
    .filter(({ path }) => !isLitter(path));
  if (files.length === 0) throw new Error('You selected only hidden files and backup files.');
  if (
    files.length > MAX_BUNDLE_FILES ||
    files.reduce((size, { file }) => size + file.size, 0) > MAX_BUNDLE_BYTES
  )
    throw new Error(`A template can have up to ${MAX_BUNDLE_FILES} files and 8 MB in total.`);
  return Promise.all(
    files.map(async ({ file, path }) => ({
      path,
      content: base64Of(new Uint8Array(await file.arrayBuffer())),
    })),
  );
}
