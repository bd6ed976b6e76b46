import { READABLE, watch } from './loop.ts';
import { native } from './native.ts';

const scratch = new Uint8Array(16 * 1024);

/** What there is to read now: no bytes if that is nothing, and null at the end. */
export function readSome(fd: number): Uint8Array | null {
  const count = native.read(fd, scratch);
  return count === 0 ? null : scratch.slice(0, Math.max(0, count));
}

/** Gives up on a descriptor that would have to wait, which a file never does. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    const count = native.write(fd, bytes.subarray(done));
    if (count <= 0) throw new Error('nothing more can be written');
    done += count;
  }
}

/** Reads a pipe to its end, one piece a turn so that a flood holds up nothing else, and closes it. */
export function drainPipe(fd: number, piece: (bytes: Uint8Array) => void, ended: () => void): void {
  const cancel = watch(fd, READABLE, () => {
    const bytes = readSome(fd);
    if (bytes) {
      piece(bytes);
      return;
    }
    cancel();
    native.close(fd);
    ended();
  });
}

/** The answer of work that the C host does on a thread. */
export function inBackground(begin: () => number): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    drainPipe(
      begin(),
      (bytes) => (text += native.decode(bytes)),
      () => (text.startsWith('!') ? reject(new Error(text.slice(1).toLowerCase())) : resolve(text)),
    );
  });
}
