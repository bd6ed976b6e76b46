import { accessSync, constants, readdirSync, statSync, type PathLike } from 'node:fs';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import { decodeText } from '#task-file';
import { bare } from '../node/system-errors.ts';

export interface LocalFile {
  /** Bytes for a folder's entry, whose name need not be UTF-8. */
  path: PathLike;
  name: string;
}

function reading<T>(path: PathLike, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new Error(`Cannot read ${path.toString()}: ${bare(error).message}.`, { cause: error });
  }
}

function readable(path: PathLike, name: string): LocalFile {
  reading(path, () => accessSync(path, constants.R_OK));
  return { path, name };
}

export function oneFile(path: string): LocalFile {
  if (!reading(path, () => statSync(path)).isFile()) throw new Error(`${path} is not a file.`);
  return readable(path, basename(path));
}

/** One file, or the files directly in a folder, by name. Hidden ones stay: media is hidden until it is whole. */
export function filesAt(path: string): LocalFile[] {
  if (!reading(path, () => statSync(path)).isDirectory()) return [oneFile(path)];
  const order = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
  return reading(path, () => readdirSync(path, 'buffer'))
    .map((name) => ({ path: Buffer.concat([Buffer.from(`${path}/`), name]), name: decodeText(name).text }))
    .filter((file) => !file.name.startsWith('.') && statSync(file.path, { throwIfNoEntry: false })?.isFile())
    .sort((a, b) => (order(a.name) < order(b.name) ? -1 : 1))
    .map((file) => readable(file.path, file.name));
}

const MAX_TEXT_MIB = 16;

/** Text in any of the encodings that a task file may have. */
export async function readText(source: Readable, what: string): Promise<string> {
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for await (const piece of source as AsyncIterable<Buffer>) {
      size += piece.length;
      if (size > MAX_TEXT_MIB * 2 ** 20) throw new Error(`it is over ${MAX_TEXT_MIB} MiB`);
      pieces.push(piece);
    }
  } catch (error) {
    throw new Error(`Cannot read ${what}: ${bare(error).message}.`, { cause: error });
  }
  return decodeText(Buffer.concat(pieces)).text;
}
