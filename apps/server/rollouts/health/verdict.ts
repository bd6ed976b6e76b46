/** What a camera logged in one stretch of time. */
export interface Logged {
  errors: number;
  failedProcesses: number;
  firings: number;
  entries: number;
}

/** One camera, over three stretches of equal length. */
export interface Observation {
  name: string;
  /** It held another version of the template, and still holds one. */
  upgraded: boolean;
  after: Logged;
  before: Logged;
  /** The same hours as `after`, a day earlier: mornings are busier than the night before them. */
  dayBefore: Logged;
}

export interface Verdict {
  healthy: boolean;
  text: string;
}

interface Sign {
  words: string;
  measure: keyof Logged;
  direction: 'more' | 'fewer';
  /** How many times as many it takes. */
  factor: number;
  /** How many standard deviations of chance it takes. At 3, that is 9 against none. */
  sigmas: number;
}

const SIGNS: Sign[] = [
  { words: 'failed processes', measure: 'failedProcesses', direction: 'more', factor: 2, sigmas: 3 },
  { words: 'errors', measure: 'errors', direction: 'more', factor: 2, sigmas: 3 },
  { words: 'firings', measure: 'firings', direction: 'more', factor: 4, sigmas: 4 },
  { words: 'firings', measure: 'firings', direction: 'fewer', factor: 4, sigmas: 4 },
];
/** One noisy camera among hundreds says nothing about the version. */
const LEAST_SHARE_OF_CAMERAS = 0.1;
const LEAST_FAILED_RUNS = 3;
const NAMES_SHOWN = 3;

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);
const cameras = (count: number): string => `${count} camera${count === 1 ? '' : 's'}`;

/** Of the two earlier stretches, the one that makes the change look smaller. A day without logs says nothing. */
function usual({ before, dayBefore }: Observation, { measure, direction }: Sign): number {
  if (dayBefore.entries === 0) return before[measure];
  return (direction === 'more' ? Math.max : Math.min)(before[measure], dayBefore[measure]);
}

function alarm(sign: Sign, observations: readonly Observation[]): string | null {
  const { measure, direction, factor, sigmas } = sign;
  // A first installation is meant to fire more, and a removal less.
  const judged = observations
    .filter(({ upgraded }) => upgraded || measure !== 'firings')
    .map((camera) => {
      const [now, then] = [camera.after[measure], usual(camera, sign)];
      const [high, low] = direction === 'more' ? [now, then] : [then, now];
      return { ...camera, now, then, high, low };
    });
  const [high, low] = [sum(judged.map((camera) => camera.high)), sum(judged.map((camera) => camera.low))];
  const isBeyondChance = high >= factor * low && high - low >= sigmas * Math.sqrt(high + low);
  // A few runs are enough if none failed before and most fail now.
  const mostRunsFail =
    measure === 'failedProcesses' &&
    low === 0 &&
    high >= LEAST_FAILED_RUNS &&
    high * 2 > sum(judged.map(({ after }) => after.firings));

  const worse = judged.filter((camera) => camera.high > 2 * camera.low).sort((a, b) => b.high - a.high);
  const active = judged.filter(({ after, before }) => after.entries + before.entries > 0);
  const isWidespread = worse.length > 0 && worse.length >= active.length * LEAST_SHARE_OF_CAMERAS;
  if (!isWidespread || !(isBeyondChance || mostRunsFail)) return null;

  const [now, then] = direction === 'more' ? [high, low] : [low, high];
  const worst = worse
    .slice(0, NAMES_SHOWN)
    .map((camera) => `${camera.name}: ${camera.now} against ${camera.then}`);
  return `${now} ${sign.words} since the change, against ${then} in as long before, on ${cameras(worse.length)} of ${judged.length} (${worst.join('; ')})`;
}

/** Compares what the changed cameras have logged since the change with what they logged before it. */
export function judge(observations: readonly Observation[]): Verdict {
  const alarms = SIGNS.flatMap((sign) => alarm(sign, observations) ?? []);
  if (alarms.length > 0) return { healthy: false, text: `The health gate saw ${alarms.join(', and ')}.` };

  const heard = observations.filter(({ after }) => after.entries > 0).length;
  if (heard === 0) {
    const text = `The health gate had no logs to judge by: ${cameras(observations.length)} logged nothing since the change.`;
    return { healthy: true, text };
  }
  const figures = SIGNS.filter(({ direction }) => direction === 'more').map(({ words, measure }) => {
    const total = (side: 'after' | 'before'): number =>
      sum(observations.map((camera) => camera[side][measure]));
    return `${words} ${total('after')} (${total('before')} before)`;
  });
  const text = `The health gate passed on logs from ${heard} of ${cameras(observations.length)}: ${figures.join(', ')}.`;
  return { healthy: true, text };
}
