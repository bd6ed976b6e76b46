import type { Connection, LocalSockets } from '../../core/device/system.ts';
import type { Cancel } from '../../core/host.ts';
import { readSome } from './descriptors.ts';
import { after, READABLE, watch, WRITABLE } from './loop.ts';
import { native } from './native.ts';

const ACCEPT_PAUSE_MS = 100;

export class Socket implements Connection {
  private readonly waits = new Set<() => void>();
  private lastWrite: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(private readonly fd: number) {}

  async connected(): Promise<this> {
    try {
      await this.ready(WRITABLE);
      native.checkConnected(this.descriptor());
      return this;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** It waits for the loop's turn even if bytes are there, so that a fast peer holds up nothing else. */
  async read(): Promise<Uint8Array | null> {
    for (;;) {
      await this.ready(READABLE);
      const bytes = readSome(this.descriptor());
      if (bytes?.length !== 0) return bytes;
    }
  }

  /** Writes go out in the order of their calls. */
  write(bytes: Uint8Array): Promise<void> {
    const written = this.lastWrite.then(async () => {
      for (let done = 0; done < bytes.length;) {
        const count = native.write(this.descriptor(), bytes.subarray(done));
        if (count > 0) done += count;
        else await this.ready(WRITABLE);
      }
    });
    this.lastWrite = written;
    return written;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.waits.forEach((wake) => wake());
    native.close(this.fd);
  }

  /** After the close, the number may be another file's. */
  private descriptor(): number {
    if (this.closed) throw new Error('the connection was closed');
    return this.fd;
  }

  private ready(events: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.waits.delete(wake);
        resolve();
      };
      const cancel = watch(this.descriptor(), events, wake);
      this.waits.add(wake);
    });
  }
}

/** Hands over each connection of a listening socket, until that is closed with the result. */
export function acceptFrom(listener: number, accept: (socket: Socket) => void): Cancel {
  const next = (): number => {
    try {
      return native.accept(listener);
    } catch {
      // Out of descriptors, the socket stays readable, and the loop would spin.
      cancel();
      cancel = after(ACCEPT_PAUSE_MS, () => (cancel = listen()));
      return -1;
    }
  };
  const listen = (): Cancel =>
    watch(listener, READABLE, () => {
      const fd = next();
      if (fd >= 0) accept(new Socket(fd));
    });
  let cancel = listen();
  return () => {
    cancel();
    native.close(listener);
  };
}

export const localSockets: LocalSockets = {
  listen: (path, accept) =>
    new Promise((resolve) => {
      const close = acceptFrom(native.listen(path), accept);
      resolve(() => {
        if (!path.startsWith('@')) native.remove(path);
        close();
      });
    }),
  connect: async (path) => new Socket(native.connect(path)).connected(),
};
