import { diffArrays } from 'diff';
import { EditRefusal, IN_THE_TEMPLATE } from './edit-refusal.ts';

const MAX_EDIT_LENGTH = 2000;
const MAX_MILLISECONDS = 3000;

/** A stretch that the two sides have in common, or else one in which they differ. */
export interface Run<Item> {
  isCommon: boolean;
  before: Item[];
  after: Item[];
}

export type Compare = <Item>(
  before: Item[],
  after: Item[],
  areAlike?: (a: Item, b: Item) => boolean,
) => Run<Item>[];

/** All the comparisons that the returned function makes share one deadline. */
export function boundedDiff(): Compare {
  const deadline = performance.now() + MAX_MILLISECONDS;
  return <Item>(before: Item[], after: Item[], comparator?: (a: Item, b: Item) => boolean): Run<Item>[] => {
    if (before.length === 0 || after.length === 0) return [{ isCommon: false, before, after }];
    const timeout = deadline - performance.now();
    const parts =
      timeout > 0 && diffArrays(before, after, { comparator, timeout, maxEditLength: MAX_EDIT_LENGTH });
    if (!parts)
      throw new EditRefusal(`too much has changed to separate the edit from the values. ${IN_THE_TEMPLATE}`);

    const runs: Run<Item>[] = [];
    let [inBefore, inAfter] = [0, 0];
    for (const { added, removed, count } of parts) {
      const run = {
        isCommon: !added && !removed,
        before: added ? [] : before.slice(inBefore, (inBefore += count)),
        after: removed ? [] : after.slice(inAfter, (inAfter += count)),
      };
      const last = runs.at(-1);
      if (run.isCommon || !last || last.isCommon) runs.push(run);
      else [last.before, last.after] = [last.before.concat(run.before), last.after.concat(run.after)];
    }
    return runs;
  };
}
