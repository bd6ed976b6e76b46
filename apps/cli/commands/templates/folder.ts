import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { isLitter, MAX_BUNDLE_BYTES, MAX_BUNDLE_FILES, type NewTemplateVersion } from '#contracts';

type Files = NewTemplateVersion['files'];

const MAX_DEPTH = 8;

/** Reads a template from a file or a folder. */
export function readTemplateFolder(root: string): { files: Files; skipped: string[] } {
  const stats = statSync(root, { throwIfNoEntry: false });
  if (!stats) throw new Error(`There is no file or folder ${root}.`);
  const files: Files = [];
  const skipped: string[] = [];
  const inside = realpathSync(root) + sep;
  let size = 0;

  const add = (location: string, path: string, bytes: number): void => {
    size += bytes;
    if (files.length >= MAX_BUNDLE_FILES || size > MAX_BUNDLE_BYTES) {
      throw new Error(`${root} holds more than a template may: ${MAX_BUNDLE_FILES} files, 8 MB in all.`);
    }
    files.push({ path, content: readFileSync(location, 'base64') });
  };
  const walk = (segments: string[]): void => {
    for (const name of readdirSync(join(root, ...segments)).sort()) {
      const [location, path] = [join(root, ...segments, name), [...segments, name].join('/')];
      if (isLitter(name)) {
        skipped.push(path);
        continue;
      }
      const entry = statSync(location, { throwIfNoEntry: false });
      // A link in a folder from someone else could send any file of this machine to the cameras.
      if (!entry || !realpathSync(location).startsWith(inside)) {
        throw new Error(
          `${location} is a link that does not lead to a file in the template. Put a copy there.`,
        );
      }
      if (entry.isFile()) add(location, path, entry.size);
      else if (entry.isDirectory() && segments.length < MAX_DEPTH) walk([...segments, name]);
      else throw new Error(`${location} is not an ordinary file, or lies too deep.`);
    }
  };

  if (stats.isDirectory()) walk([]);
  else if (stats.isFile()) add(root, basename(root), stats.size);
  else throw new Error(`${root} is neither a file nor a folder.`);
  return { files, skipped };
}

/** Writes a template into a folder that is new or empty. */
export function writeTemplateFolder(root: string, files: Files): void {
  if (
    existsSync(root) &&
    (!statSync(root).isDirectory() || readdirSync(root).some((name) => !isLitter(name)))
  ) {
    throw new Error(`${root} exists and is not empty. Name another folder.`);
  }
  for (const { path, content } of files) {
    const location = resolve(root, path);
    if (!location.startsWith(resolve(root) + sep)) throw new Error(`${path} would lie outside ${root}.`);
    mkdirSync(dirname(location), { recursive: true });
    writeFileSync(location, content, { encoding: 'base64', flag: 'wx' });
  }
}
