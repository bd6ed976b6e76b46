import { posix } from 'node:path';
import type { DeliveryDisk } from '../../edge/core/index.ts';
import type { CameraFolder } from './disk.ts';

/** A virtual camera's disk, as its agent writes to it. After `alive` turns false, nothing more gets there. */
export function agentFiles(disk: CameraFolder, alive: () => boolean): DeliveryDisk['files'] {
  const found = <T>(value: T | null): T => {
    if (value === null) throw Object.assign(new Error('no such file or directory'), { code: 'ENOENT' });
    return value;
  };
  const powered = (): CameraFolder => {
    if (!alive()) throw new Error('the power is off');
    return disk;
  };
  return {
    read: (path) => found(disk.read(path)),
    stat: (path) => found(disk.stat(path)),
    realPath: (path) => posix.resolve('/', path),
    append: (path, bytes) => powered().write(path, Buffer.concat([disk.read(path) ?? Buffer.of(), bytes])),
    remove: (path) => powered().remove(path),
    makeFolder: (path) => powered().makeDir(path),
    changeMode: (path, mode) => powered().write(path, found(disk.read(path)), mode),
    rename(from, to) {
      powered().write(to, found(disk.read(from)), disk.stat(from)?.mode);
      disk.remove(from);
    },
    sync: () => Promise.resolve(),
  };
}
