import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DataFolder, KEY_FILE, PostgresCluster, removeProgramCopy, type Log } from '../platform/index.ts';
import { syncFolder } from './backup-file.ts';
import { refuseAnothersFolder, withEmbedded } from './source.ts';

/** The embedded database is built here. No server looks into it, so a kill leaves no half installation. */
const DRAFT = 'restoring';
const HARMLESS = [KEY_FILE, DRAFT, 'format', 'server.lock', 'lost+found'];

export function refuseUsedFolder(path: string): void {
  const other = existsSync(path) && readdirSync(path).find((name) => !HARMLESS.includes(name));
  if (other) throw new Error(`${path} is not empty (it has ${other}). Give a new folder with --data-dir.`);
}

/** Holds the data folder, with the key in it, for `work`. If that fails, what was added is taken away again. */
export async function withTargetFolder<T>(
  path: string,
  newKey: string | null,
  work: (folder: DataFolder) => Promise<T>,
): Promise<T> {
  refuseAnothersFolder(path);
  const before = existsSync(path) ? readdirSync(path) : null;
  const folder = DataFolder.open(path);
  try {
    if (newKey !== null) folder.write(KEY_FILE, newKey);
    return await work(folder);
  } catch (error) {
    if (before === null) rmSync(path, { recursive: true, force: true });
    for (const name of [KEY_FILE, 'format']) if (!before?.includes(name)) folder.remove(name);
    throw error;
  } finally {
    folder.close();
  }
}

/** Has `fill` fill a new embedded database, which becomes the folder's only when that has succeeded. */
export async function withNewEmbedded<T>(
  folder: DataFolder,
  log: Log,
  fill: (url: string) => Promise<T>,
): Promise<T> {
  const path = join(folder.path, DRAFT);
  const discard = async (): Promise<void> => {
    const left = DataFolder.inspect(path);
    await new PostgresCluster(left).stop();
    removeProgramCopy(left);
    rmSync(path, { recursive: true, force: true });
  };
  await discard();
  try {
    const result = await withEmbedded(DataFolder.open(path), log, fill);
    renameSync(join(path, 'postgres'), join(folder.path, 'postgres'));
    await syncFolder(folder.path);
    return result;
  } finally {
    await discard();
  }
}
