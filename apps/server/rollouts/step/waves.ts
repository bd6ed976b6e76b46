import type { Share } from '#contracts';
import type { Camera } from '../../platform/index.ts';

export type Candidate = Pick<Camera, 'id' | 'model' | 'labels' | 'reach'>;

/** The last size repeats until no camera is left. A percentage is rounded up. */
export function waveSizes(shares: readonly Share[], total: number): number[] {
  const sizes: number[] = [];
  for (let left = total; left > 0; left -= sizes.at(-1) ?? left) {
    const share = shares[Math.min(sizes.length, shares.length - 1)] ?? total;
    const wanted = typeof share === 'number' ? share : Math.ceil((parseFloat(share) * total) / 100);
    sizes.push(Math.min(left, Math.max(1, wanted)));
  }
  return sizes;
}

/** Beyond this many, a plain round of the groups is as well spread, and far quicker to find. */
const CHOSEN_ONE_BY_ONE = 200;

/** Each next camera is of the model and site that have had the fewest turns. */
function spread<Item extends Candidate>(cameras: readonly Item[]): Item[] {
  const tallies = new Map<string, { turns: number }>();
  const tally = (key: string): { turns: number } => {
    const known = tallies.get(key) ?? { turns: 0 };
    tallies.set(key, known);
    return known;
  };
  const groups = new Map<string, { shared: { turns: number }[]; left: Item[] }>();
  for (const camera of cameras.toReversed()) {
    const keys = [`model ${camera.model ?? ''}`, `site ${(camera.labels as { site?: string }).site ?? ''}`];
    const key = keys.join('\n');
    const group = groups.get(key) ?? { shared: [...keys, key].map(tally), left: [] };
    group.left.push(camera);
    groups.delete(key);
    groups.set(key, group);
  }

  const turnsOf = ({ shared }: { shared: { turns: number }[] }): number =>
    shared.reduce((sum, { turns }) => sum + turns, 0);
  const order: Item[] = [];
  let open = [...groups.values()].reverse();
  while (open.length > 0) {
    const round =
      order.length < CHOSEN_ONE_BY_ONE
        ? [open.reduce((best, group) => (turnsOf(group) < turnsOf(best) ? group : best))]
        : open;
    for (const { shared, left } of round) {
      order.push(...left.splice(-1));
      for (const entry of shared) entry.turns++;
    }
    open = open.filter(({ left }) => left.length > 0);
  }
  return order;
}

/** Cameras that are known to be out of reach, or that hold the version already, would prove nothing: they go last. */
export function intoWaves<Item extends Candidate>(
  cameras: readonly Item[],
  sizes: readonly number[],
  holders: ReadonlySet<string>,
): Item[][] {
  if (sizes.length <= 1) return [[...cameras]];
  const tells = ({ id, reach }: Item): boolean =>
    reach !== 'offline' && reach !== 'denied' && !holders.has(id);
  const order = [...spread(cameras.filter(tells)), ...cameras.filter((camera) => !tells(camera))];
  return sizes.map((count) => order.splice(0, count));
}
