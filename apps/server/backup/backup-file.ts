import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { damaged, decodeFrames, encodeFrames, NotABackup, type Frame } from './frames.ts';
import { Manifest } from './manifest.ts';

/** Compressing is the slowest part of a backup, and higher levels gain little on log lines. */
const GZIP = { level: 2, chunkSize: 256 * 1024 };
const GZIP_MARK = Buffer.from([0x1f, 0x8b]);

async function* unpacked(path: string): AsyncGenerator<Buffer> {
  const file = createReadStream(path);
  const gunzip = file.on('error', (error) => gunzip.destroy(error)).pipe(createGunzip(GZIP));
  try {
    yield* gunzip as AsyncIterable<Buffer>;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? damaged(message) : error;
  } finally {
    file.destroy();
  }
}

async function* readFrames(path: string): AsyncGenerator<Frame, void> {
  if (!existsSync(path)) throw new Error('there is no such file.');
  if (!statSync(path).isFile()) throw new Error('it is not a regular file.');
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0).finally(() => file.close());
  if (!buffer.equals(GZIP_MARK)) throw new NotABackup();
  const chunks = unpacked(path);
  try {
    yield* decodeFrames(chunks);
  } finally {
    await chunks.return(undefined);
  }
}

/** A backup that is being read, from its first table to its last. */
export class BackupReader {
  /** The count of the table whose rows were read last. */
  rowCount = 0;

  private constructor(
    readonly manifest: Manifest,
    private readonly frames: AsyncGenerator<Frame, void>,
    private readonly signal: AbortSignal,
  ) {}

  /** Whatever rows `work` leaves unread are read after it, so a result vouches for the whole file. */
  static async read<T>(
    path: string,
    signal: AbortSignal,
    work: (reader: BackupReader) => Promise<T>,
  ): Promise<T> {
    const frames = readFrames(path);
    try {
      const { value } = await frames.next();
      const result = await work(new BackupReader(parseManifest(value ?? undefined), frames, signal));
      while (!(await frames.next()).done) signal.throwIfAborted();
      return result;
    } finally {
      await frames.return();
    }
  }

  /** The next table's COPY text. */
  async *rows(): AsyncGenerator<Buffer> {
    for (;;) {
      this.signal.throwIfAborted();
      const { value } = await this.frames.next();
      if (!value) throw damaged('a table is missing');
      if (value.kind !== 'rows') {
        this.rowCount = Number(value.bytes.toString());
        return;
      }
      yield value.bytes;
    }
  }

  async skipTable(): Promise<void> {
    for (const rows = this.rows(); !(await rows.next()).done;);
  }
}

function parseManifest(frame: Frame | undefined): Manifest {
  try {
    return Manifest.parse(JSON.parse(frame?.bytes.toString() ?? ''));
  } catch {
    throw damaged('its list of contents cannot be read');
  }
}

/** Where a backup to this path goes. It replaces only an empty file or an earlier backup. */
export async function destinationOf(path: string): Promise<string> {
  if (!existsSync(path)) {
    if (!existsSync(dirname(path))) throw new Error(`there is no folder ${dirname(path)}.`);
    return path;
  }
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error('it is not a regular file.');
  if (stats.size > 0) {
    const frames = readFrames(path);
    const fault = await frames.next().catch((error: unknown) => error);
    await frames.return();
    if (fault instanceof NotABackup) throw new Error('a file that is not a camfleet backup has that name.');
  }
  return realpathSync(path);
}

/** The file gets its name when it is complete and on disk. Resolves with its size. */
export async function writeBackup(
  path: string,
  frames: AsyncIterable<Frame> | Iterable<Frame>,
  signal: AbortSignal,
): Promise<number> {
  const partial = `${path}.${randomBytes(4).toString('hex')}.partial`;
  const file = createWriteStream(partial, { flags: 'wx', mode: 0o600, flush: true });
  const closed = new Promise<void>((resolve) => file.once('close', resolve));
  try {
    await pipeline(encodeFrames(frames), createGzip(GZIP), file, { signal });
    await closed;
    await rename(partial, path);
  } catch (error) {
    await closed;
    await rm(partial, { force: true });
    throw error;
  }
  await syncFolder(dirname(path));
  return file.bytesWritten;
}

/** Makes a rename last through a power cut, where the file system can. */
export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => null);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}
