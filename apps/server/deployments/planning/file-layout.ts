import { FLASH, Refusal } from '../../drivers/index.ts';
import type { OwnedFile } from '../../platform/index.ts';
import { pathOf, prefixed, type Content, type StoredFile } from '../content/content.ts';

export interface TemplateFiles {
  template: string;
  files: readonly StoredFile[];
}

/** `isRendered` tells that the names are the template's own, and not those that its files once had on the camera. */
export type WantedFiles = TemplateFiles & { isRendered: boolean };

function conflict(holder: string, template: string, file: StoredFile): Refusal {
  const cure = file.isTask
    ? 'Rename it in one of them.'
    : 'Rename it in one of them. If only a value has changed, a repair updates both templates at once.';
  const path = file.isTask ? file.name : `${FLASH}/${file.name}`;
  return new Refusal('conflict', `The templates ${holder} and ${template} both have ${path}. ${cure}`);
}

/**
 * Gives the wanted files their names on the camera, in the order given. A task file whose name another template
 * has gets its own template's name in front, and keeps that. A script cannot move, as task files name it: two
 * templates may share one only if it is the same.
 */
export function nameFiles(held: readonly TemplateFiles[], wanted: readonly WantedFiles[]): StoredFile[][] {
  const isWanted = (name: string): boolean => wanted.some(({ template }) => template === name);
  let taken = held.flatMap(({ template, files }) =>
    files.filter(({ isTask }) => isTask || !isWanted(template)).map((file) => ({ ...file, template })),
  );
  return wanted.map(({ template, files, isRendered }) => {
    const own = taken.filter((file) => file.template === template).map(({ name }) => name);
    taken = taken.filter((file) => file.template !== template);
    const holderOf = (name: string, isTask: boolean): (typeof taken)[number] | undefined =>
      taken.find((other) => other.name === name && other.isTask === isTask);
    return files.map((file) => {
      const longer = prefixed(template, file.name);
      const hadLonger = isRendered && own.includes(longer) && !files.some(({ name }) => name === longer);
      const name = file.isTask && (hadLonger || holderOf(file.name, true)) ? longer : file.name;
      const holder = holderOf(name, file.isTask);
      if (holder && (file.isTask || holder.sha256 !== file.sha256))
        throw conflict(holder.template, template, file);
      taken.push({ ...file, name, template });
      return { ...file, name };
    });
  });
}

/** The rows of `OwnedFile` for these contents. A shared script has one. */
export function recordsOf(
  cameraId: string,
  taskDir: string,
  templates: readonly { template: string; content: Content | null }[],
): OwnedFile[] {
  const records = new Map<string, OwnedFile>();
  for (const { template, content } of templates) {
    for (const file of content?.files ?? []) {
      const { sha256, executable } = file;
      const path = pathOf(file, taskDir);
      const sealedSecrets = content?.sealedSecrets ?? null;
      if (!records.has(path))
        records.set(path, { cameraId, path, sha256, executable, template, sealedSecrets });
    }
  }
  return [...records.values()];
}

/**
 * Tells the files that a deployment of `template` may replace or remove from those that it must leave alone.
 * A script that it gives up passes to another template that has it too.
 */
export function splitOwned(
  all: readonly OwnedFile[],
  held: readonly TemplateFiles[],
  template: string,
  wantedPaths: readonly string[],
): { owned: OwnedFile[]; others: OwnedFile[] } {
  const split = { owned: [] as OwnedFile[], others: [] as OwnedFile[] };
  for (const row of all) {
    const sharer = held.find(
      (other) =>
        other.template !== template &&
        other.files.some((file) => !file.isTask && pathOf(file, '') === row.path),
    );
    if (wantedPaths.includes(row.path) || (row.template === template && !sharer)) split.owned.push(row);
    else split.others.push({ ...row, template: sharer?.template ?? row.template });
  }
  return split;
}
