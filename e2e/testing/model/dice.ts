import { createHash } from 'node:crypto';

/** The same words give the same throws. */
export function diceFor(...words: (string | number)[]) {
  let throws = 0;
  const below = (limit: number) =>
    createHash('sha256').update(`${words.join()} ${throws++}`).digest().readUInt32BE() % limit;
  const shuffled = <T>(items: readonly T[]): T[] => {
    const left = [...items];
    return items.map(() => left.splice(below(left.length), 1)[0]!);
  };
  return {
    shuffled,
    oneIn: (chances: number) => below(chances) === 0,
    pick: <T>(items: readonly T[]): T => items[below(items.length)]!,
    /** At least one. */
    some: <T>(items: readonly T[]): T[] => shuffled(items).slice(below(items.length)),
  };
}
export type Dice = ReturnType<typeof diceFor>;
