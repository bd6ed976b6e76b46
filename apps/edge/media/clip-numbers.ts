import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { FileNamePattern } from '#task-file';
import { bare } from '../node/system-errors.ts';

export function numberAfter(sequence: number, { maxSequence }: FileNamePattern): number {
  return sequence < maxSequence ? sequence + 1 : 0;
}

/** Where a sequential recording goes on. Numbers come round, so the newest clip need not have the highest. */
export async function numberAfterNewest(folder: string, pattern: FileNamePattern): Promise<number> {
  const names = await readdir(folder).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw new Error(`Cannot read the folder ${folder}: ${bare(error).message}.`, { cause: error });
  });
  const shape = shapeOf(pattern);
  let newest = { ms: -Infinity, sequence: -1 };
  for (const name of names) {
    const sequence = Number(shape.exec(name)?.[1]);
    if (Number.isNaN(sequence) || sequence > pattern.maxSequence) continue;
    // A script may be moving clips away.
    const ms = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? -Infinity;
    if (ms > newest.ms || (ms === newest.ms && sequence > newest.sequence)) newest = { ms, sequence };
  }
  return numberAfter(newest.sequence, pattern);
}

/** The text of a pattern has only letters, digits, `_` and `-`, so it needs no escapes. */
function shapeOf({ parts }: FileNamePattern): RegExp {
  const pieces = parts.map((part) => {
    if ('text' in part) return part.text;
    return 'clock' in part ? `\\d{${part.clock === 'Y' ? 4 : 2}}` : `(\\d{${part.sequenceWidth},})`;
  });
  return new RegExp(`^${pieces.join('')}\\.mp4$`);
}
