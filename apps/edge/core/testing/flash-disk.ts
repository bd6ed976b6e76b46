import { posix } from 'node:path';
import type { DeliveryDisk } from '../index.ts';

interface Inode {
  bytes: Buffer;
  synced: Buffer;
}
type Names = Map<string, Inode>;

/** A file system that keeps, through a power cut, what was synced and any choice of the rest. */
export function flashDisk(initial: Record<string, string>) {
  const inodeOf = (text: string) => ({ bytes: Buffer.from(text), synced: Buffer.from(text) });
  let names: Names = new Map(Object.entries(initial).map(([path, text]) => [path, inodeOf(text)]));
  const durable = new Map(names);
  let pending: { folder: string; apply(names: Names): void }[] = [];
  const power = { writesLeft: Infinity };

  function spend() {
    if (power.writesLeft-- <= 0) throw new Error('the power is off');
  }
  function found(path: string) {
    if (!names.has(path)) throw Object.assign(new Error('no such file'), { code: 'ENOENT' });
    return names.get(path)!;
  }
  function change(path: string, apply: (names: Names) => void) {
    apply(names);
    pending.push({ folder: posix.dirname(path), apply });
  }

  const files: DeliveryDisk['files'] = {
    read: (path) => found(path).bytes,
    stat: (path) => ({ isFile: true, size: found(path).bytes.length }),
    realPath: (path) => path,
    makeFolder: () => undefined,
    changeMode: () => undefined,
    append(path, bytes) {
      spend();
      const inode = names.get(path) ?? inodeOf('');
      if (!names.has(path)) change(path, (all) => all.set(path, inode));
      inode.bytes = Buffer.concat([inode.bytes, bytes]);
    },
    remove(path) {
      spend();
      change(path, (all) => all.delete(path));
    },
    rename(from, to) {
      spend();
      const inode = found(from);
      change(to, (all) => all.set(to, inode).delete(from));
    },
    sync(path) {
      if (power.writesLeft-- <= 0) return Promise.reject(new Error('the power is off'));
      const inode = names.get(path);
      if (inode) inode.synced = inode.bytes;
      for (const { folder, apply } of pending) if (folder === path) apply(durable);
      pending = pending.filter(({ folder }) => folder !== path);
      return Promise.resolve();
    },
  };

  return {
    files,
    power,
    content: () => Object.fromEntries([...names].map(([path, { bytes }]) => [path, bytes.toString()])),
    /** Loses a random part of all that was not synced. */
    cut(random: () => number) {
      for (const { apply } of pending.splice(0)) if (random() < 0.5) apply(durable);
      names = new Map(durable);
      for (const inode of names.values()) {
        const unsynced = inode.bytes.length - inode.synced.length;
        const kept = random() < 0.5 ? unsynced : Math.floor(random() * unsynced);
        inode.bytes = inode.synced = inode.bytes.subarray(0, inode.synced.length + kept);
      }
    },
  };
}
