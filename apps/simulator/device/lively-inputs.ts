import type { Signal } from '#engine';
import type { Clock } from '../../edge/core/index.ts';
import type { Profile } from '../profile.ts';

type Range = readonly [fromSeconds: number, toSeconds: number];

const FIRST: Range = [0.5, 3];
const HELD: Range = [1, 3];
/** Motion comes often enough for a demo to have something to show. */
const QUIET: Record<'motion' | 'di', Range> = { motion: [3, 12], di: [6, 25] };

/** Park and Miller's generator: the same numbers for the same seed. */
function seeded(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = ((Math.imul(seed, 0x9e3779b1) >>> 0) % (modulus - 1)) + 1;
  return () => (state = (state * 48_271) % modulus) / modulus;
}

/** Moves the motion windows and digital inputs, mostly the first of each, until the clock halts. */
export function moveInputs(
  profile: Profile,
  clock: Clock,
  set: (signal: Signal) => void,
  calm = (): number => profile.calm,
): void {
  for (const [offset, type] of (['motion', 'di'] as const).entries()) {
    const random = seeded(profile.seed * 1_000_003 + profile.index * 2 + offset);
    const after = ([from, to]: Range, action: () => void, stretch = 1): void =>
      void clock.after((from + random() * (to - from)) * 1000 * stretch, action);
    const trigger = (id: number): void => {
      set({ type, id, status: 'trigger' });
      after(HELD, () => {
        set({ type, id, status: 'normal' });
        after(
          QUIET[type],
          () => trigger(random() < 0.7 ? 0 : Math.floor(random() * profile.inputs[type])),
          calm(),
        );
      });
    };
    after(FIRST, () => trigger(0));
  }
}
