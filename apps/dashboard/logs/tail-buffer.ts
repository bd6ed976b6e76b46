import type { LogEntry } from '#contracts';

export const TAIL_LINES = 2000;
const TAIL_CHARACTERS = 4_000_000;

export interface TailBuffer {
  /** The last stored first. */
  entries: LogEntry[];
  /** How many older ones have made room. */
  dropped: number;
}

/** Bounded by lines and by their size, since a single line may have 65,536 characters. */
export function withNewEntries({ entries, dropped }: TailBuffer, added: readonly LogEntry[]): TailBuffer {
  const all = [...added.toReversed(), ...entries];
  let characters = 0;
  const kept = all
    .slice(0, TAIL_LINES)
    .filter(({ message }) => (characters += message.length) <= TAIL_CHARACTERS);
  return { entries: kept, dropped: dropped + all.length - kept.length };
}
