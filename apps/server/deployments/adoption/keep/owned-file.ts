import { posix } from 'node:path';
import { FLASH } from '../../../drivers/index.ts';
import { Problem, type OwnedFile } from '../../../platform/index.ts';
import type { CompiledBundle, CompiledFile } from '../../../templates/index.ts';
import { pathOf, prefixed, type Content } from '../../content/content.ts';
import { LEFTOVER } from '../../drift/drift.ts';
import { IN_THE_TEMPLATE } from './edit-refusal.ts';

/** The deployed file that has this path, or the only one whose path ends in it. */
export function ownedFileNamed(camera: string, owned: readonly OwnedFile[], name: string): OwnedFile {
  const wanted = posix.normalize(name);
  const [first, ...more] = owned.filter(
    ({ path, sha256 }) => sha256 !== LEFTOVER && (path === wanted || path.endsWith(`/${wanted}`)),
  );
  if (!first) {
    throw new Problem(
      422,
      `No template has put a file "${name}" on ${camera}. Check the file name. You can adopt a new task file as a template.`,
    );
  }
  if (more.length === 0) return first;
  const paths = [first, ...more].map(({ path }) => path).sort();
  throw new Problem(422, `${camera} has ${paths.join(' and ')}. Give the whole path.`);
}

/** Two templates may share a script only while it is the same in both, so neither could be rolled out alone. */
export function refuseShared(
  path: string,
  held: readonly { template: { name: string }; content: unknown }[],
): void {
  const hasIt = ({ content }: (typeof held)[number]): boolean =>
    (content as Content | null)?.files.some((file) => !file.isTask && pathOf(file, '') === path) ?? false;
  const names = held.filter(hasIt).map(({ template }) => template.name);
  if (names.length < 2) return;
  throw new Problem(
    409,
    `The templates ${names.sort().join(' and ')} share ${path}, and it must be the same in all of them. Give it another name in one template, and make the change there.`,
  );
}

/** The template's file that a deployed one was made from. */
export function sourceFileOf({ path, template }: OwnedFile, { files }: CompiledBundle): CompiledFile {
  const name = posix.basename(path);
  const tasks = files.filter(({ kind }) => kind === 'task');
  const file =
    files.find(({ kind, target }) => kind !== 'task' && `${FLASH}/${target}` === path) ??
    tasks.find(({ target }) => target === name) ??
    tasks.find(({ target }) => prefixed(template, target) === name);
  if (file) return file;
  throw new Problem(
    409,
    `${path} is not a file of the version of ${template} that the camera holds. ${IN_THE_TEMPLATE}`,
  );
}
