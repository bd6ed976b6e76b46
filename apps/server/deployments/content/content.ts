import { posix } from 'node:path';
import { FLASH } from '../../drivers/index.ts';

/** A file on record. Its bytes are in `FileContent`, under its hash. */
export type StoredFile = {
  /** A task file's name in the task folder. For the rest, the path under /mnt/flash. */
  name: string;
  isTask: boolean;
  sha256: string;
  executable: boolean;
};

/** What a camera got from one template. */
export type Content = {
  files: StoredFile[];
  /** The secret values in the files, as a JSON array. */
  sealedSecrets: string | null;
  /** The `UsedInputs` that it was rendered from, if they are known. */
  sealedInputs: string | null;
};

/** What a deployment replaced. Null stands for a camera without the template. */
export type PreviousContent = {
  before: Content | null;
  /** Files that were not as `before` has them: edited by hand, or there before the template came. */
  found: StoredFile[];
};

export type ContentChange = PreviousContent & { after: Content | null };

/** Where a deployment's bytes come from. */
export type Source =
  /** Rendered from the `RenderValues` that were fixed when it was ordered. */
  | { kind: 'values'; sealedValues: string }
  /** What is on record for the camera. */
  | { kind: 'deployed' }
  /** A rollback. */
  | ({ kind: 'previous' } & PreviousContent)
  /** A rollback of a deployment that kept no files. It has only the earlier version to go by, if that is another. */
  | { kind: 'version' }
  | { kind: 'not-kept' };

export function pathOf({ name, isTask }: Pick<StoredFile, 'name' | 'isTask'>, taskDir: string): string {
  return posix.join(isTask ? taskDir : FLASH, name);
}

export function nameOf(path: string, isTask: boolean): string {
  return isTask ? posix.basename(path) : posix.relative(FLASH, path);
}

/** The name that a task file gets when another template has taken its own. */
export function prefixed(template: string, name: string): string {
  return `${template}-${name}`;
}

/** Whether `files` are those that are held. A held task file may have its template's name in front. */
export function areHeld(
  template: string,
  files: readonly StoredFile[],
  held: readonly StoredFile[],
): boolean {
  const isHeld = ({ name, isTask, sha256, executable }: StoredFile): boolean =>
    held.some(
      (file) =>
        file.isTask === isTask &&
        file.sha256 === sha256 &&
        file.executable === executable &&
        (file.name === name || (isTask && file.name === prefixed(template, name))),
    );
  return files.length === held.length && files.every(isHeld);
}
