import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import type { Files } from '../core/files.ts';
import { bare, throwBare } from './system-errors.ts';

function call<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw bare(error);
  }
}

export const nodeFiles: Files = {
  list: (folder) => call(() => fs.readdirSync(folder)),
  read: (path) => call(() => fs.readFileSync(path)),
  readLatin1: (path) => call(() => fs.readFileSync(path, 'latin1')),
  append: (path, bytes) => call(() => fs.appendFileSync(path, bytes, { mode: 0o600 })),
  remove: (path) => call(() => fs.rmSync(path, { force: true })),
  rename: (from, to) => call(() => fs.renameSync(from, to)),
  stat(path) {
    const stat = call(() => fs.statSync(path));
    return { isFile: stat.isFile(), size: stat.size };
  },
  realPath: (path) => call(() => fs.realpathSync.native(path)),
  makeFolder: (path, mode) => void call(() => fs.mkdirSync(path, { recursive: true, mode })),
  checkAccess: (path, rights) => call(() => fs.accessSync(path, rights)),
  changeMode: (path, mode) => call(() => fs.chmodSync(path, mode)),
  holdFolder: (path) => call(() => fs.openSync(path, 'r')),
  sync: (path) =>
    open(path)
      .then((file) => file.sync().finally(() => file.close()))
      .catch(throwBare),
};
