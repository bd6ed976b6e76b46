import { describeCoverage, type HealthFinding, type Share } from '#contracts';
import { CAN_SHOW, coverageOf, type LogAbility } from './signs.ts';

/** What a camera logged in one stretch of time. */
export interface Logged {
  errors: number;
  failedProcesses: number;
  firings: number;
  entries: number;
}

/** One camera, over three stretches of equal length. */
export interface Observation extends LogAbility {
  name: string;
  wave: number;
  finding: HealthFinding | null;
  after: Logged;
  before: Logged;
  /** The same hours as `after`, a day earlier: mornings are busier than the night before them. */
  dayBefore: Logged;
}

export interface HealthVerdict {
  healthy: boolean;
  text: string;
}

interface Sign {
  words: string;
  measure: 'errors' | 'failedProcesses' | 'firings';
  direction: 'more' | 'fewer';
  /** How many times as many it takes. */
  factor: number;
  /** How many standard deviations of chance it takes. At 3, that is 9 where there were 0 before. */
  sigmas: number;
}

const SIGNS: Sign[] = [
  { words: 'failed processes', measure: 'failedProcesses', direction: 'more', factor: 2, sigmas: 3 },
  { words: 'errors', measure: 'errors', direction: 'more', factor: 2, sigmas: 3 },
  { words: 'firings', measure: 'firings', direction: 'more', factor: 4, sigmas: 4 },
  { words: 'firings', measure: 'firings', direction: 'fewer', factor: 4, sigmas: 4 },
];
const PROBLEMS: Record<Exclude<HealthFinding, 'healthy'>, string> = {
  unreachable: 'could not be reached',
  restarted: 'restarted',
  'files-lost': 'lost the files',
  'log-missing': 'did not deliver the log in time',
};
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
  const judged = observations.filter(CAN_SHOW[measure]).map((camera) => {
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
    .map((camera) => `${camera.name}: ${camera.now} now, ${camera.then} before`);
  return `${now} ${sign.words} since the change, where there were ${then} in the same time before, on ${cameras(worse.length)} of ${judged.length} (${worst.join('; ')})`;
}

/**
 * Whether the cameras in trouble are more than may fail: a count of them all, a percentage of each wave.
 * A whole wave always is, since it leaves nothing that speaks for the version.
 */
export function areTooMany(
  troubled: readonly { wave: number }[],
  all: readonly { wave: number }[],
  maxFailures: Share | null,
): boolean {
  if (typeof maxFailures !== 'string' && troubled.length > (maxFailures ?? 0)) return true;
  const percent = typeof maxFailures === 'string' ? parseFloat(maxFailures) : 100;
  return [...new Set(troubled.map(({ wave }) => wave))].some((wave) => {
    const [lost = 0, total = 0] = [troubled, all].map(
      (some) => some.filter((camera) => camera.wave === wave).length,
    );
    return lost === total || lost * 100 > percent * total;
  });
}

function describeProblems(observations: readonly Observation[]): string {
  return Object.entries(PROBLEMS)
    .flatMap(([kind, words]) => {
      const names = observations.filter(({ finding }) => finding === kind).map(({ name }) => name);
      const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
      const share = `${names.length} of ${cameras(observations.length)}`;
      return names.length === 0
        ? []
        : `${share} ${words} (${names.slice(0, NAMES_SHOWN).join(', ')}${more}).`;
    })
    .join(' ');
}

function describeLogs(heard: readonly Observation[]): string {
  const figures = SIGNS.filter(({ direction }) => direction === 'more').flatMap(({ words, measure }) => {
    const judged = heard.filter(CAN_SHOW[measure]);
    const total = (side: 'after' | 'before'): number => sum(judged.map((camera) => camera[side][measure]));
    return judged.length === 0 ? [] : `${words} ${total('after')} (${total('before')} before)`;
  });
  return figures.length > 0
    ? `It counted ${figures.join(', ')}.`
    : 'It had no logs that can show errors or firings.';
}

/** Judges by what the visits found, and by what the changed cameras have logged since the change and before it. */
export function judge(observations: readonly Observation[], maxFailures: Share | null): HealthVerdict {
  const troubled = observations.filter(({ finding }) => finding !== 'healthy');
  // The log of a camera that was not reached has an unknown end.
  const heard = observations.filter(({ finding }) => finding === 'healthy' || finding === 'restarted');
  const alarms = SIGNS.flatMap((sign) => alarm(sign, heard) ?? []);
  const healthy = alarms.length === 0 && !areTooMany(troubled, observations, maxFailures);
  const opening =
    alarms.length > 0
      ? `The health gate found ${alarms.join(', and ')}.`
      : `The health gate ${healthy ? 'passed' : 'failed'}.`;
  const coverage = describeCoverage({ ...coverageOf(heard), cameras: observations.length });
  const sentences = [
    opening,
    describeProblems(observations),
    healthy ? describeLogs(heard) : '',
    `It checked ${coverage}.`,
  ];
  return { healthy, text: sentences.filter((sentence) => sentence !== '').join(' ') };
}
