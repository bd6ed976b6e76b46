import {
  formatWallTime,
  type Comparison,
  type Scenario,
  type Tally,
  type TraceEntry,
  type WallClock,
} from '#engine';
import { counted } from '../../output.ts';

const DAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];

interface Line {
  at: number;
  text: string;
}

/** `Mon 2026-03-02`. */
export function dayOf(time: string): string {
  const date = time.slice(0, 10);
  return `${DAYS[new Date(date).getUTCDay()] ?? ''} ${date}`;
}

export function renderTimeline(
  trace: readonly TraceEntry[],
  scenario: Scenario,
  clock: WallClock,
  manyFiles: boolean,
): string[] {
  const entries = trace
    .filter(({ kind }) => kind !== 'fire')
    .map((entry) => ({ at: entry.at, text: describe(entry, manyFiles) }));
  const count = (wanted: TraceEntry['kind']): number =>
    trace.filter(({ kind, position = 0 }) => kind === wanted && (kind !== 'start' || position === 0)).length;
  const tally = {
    runs: count('start'),
    skips: count('skip'),
    waits: count('wait'),
    terminations: count('terminate'),
  };
  const lines = byDay([...surroundings(scenario, clock), ...entries], clock);
  return lines.concat('', `In ${scenario.seconds} s (${scenario.timeZone}): ${describeTally(tally)}.`);
}

export function renderComparison(
  { same, differences, differenceCount, events }: Comparison,
  clock: WallClock,
  manyFiles: boolean,
): string[] {
  if (same) return ['The two versions behave the same on these inputs.'];
  const shown = differences.slice(0, 100).map((entry) => ({
    at: entry.at,
    text: `${entry.only === 'old' ? '- old' : '+ new'}  ${describe(entry, manyFiles)}`,
  }));
  return [
    ...byDay(shown, clock),
    ...(differenceCount > shown.length ? [`  and ${differenceCount - shown.length} more`] : []),
    '',
    ...events
      .filter((row) => row.differences > 0)
      .map(
        (row) => `${eventName(row, manyFiles)}: was ${describeTally(row.old)}; now ${describeTally(row.new)}`,
      ),
    `${counted(differenceCount, 'difference')}.`,
  ];
}

export function eventName({ file, event }: { file: string; event: number }, manyFiles: boolean): string {
  return manyFiles ? `${file} event ${event}` : `event ${event}`;
}

function describe(entry: TraceEntry, manyFiles: boolean): string {
  const { kind, process = '', reason = '' } = entry;
  const detail = kind === 'start' ? process : kind === 'exit' ? (process.split(' ')[0] ?? '') : reason;
  return `${eventName(entry, manyFiles).padEnd(8)}  ${kind.padEnd(9)}  ${detail}`;
}

function describeTally({ runs, skips, waits, terminations }: Tally): string {
  const rest = [`${skips} skipped`, `${waits} waited`, `${terminations} terminated`].filter(
    (part) => !part.startsWith('0 '),
  );
  return [counted(runs, 'run'), ...rest].join(', ');
}

/** What happens around the events: the boot, changes of the clock, and the inputs. */
function surroundings({ inputs, seconds, boot = true }: Scenario, { spans }: WallClock): Line[] {
  const clockChanges = spans.slice(1).map(({ fromMs }, index) => ({
    at: fromMs / 1000,
    text: `clock     changes, from ${formatWallTime(fromMs + (spans[index]?.shiftMs ?? 0))}`,
  }));
  const signals = inputs
    .filter(({ at }) => at < seconds)
    .map(({ at, type, id, status }) => ({ at, text: `input     ${type} ${id} ${status}` }));
  return [{ at: 0, text: boot ? 'boot' : 'load' }, ...clockChanges, ...signals];
}

function byDay(lines: Line[], clock: WallClock): string[] {
  lines.sort((a, b) => a.at - b.at);
  const width = String(Math.floor(lines[lines.length - 1]?.at ?? 0)).length + 6;
  const output: string[] = [];
  let date = '';
  for (const { at, text } of lines) {
    const time = clock.time(at);
    if (!date || !time.startsWith(date)) {
      date = time.slice(0, 10);
      output.push(dayOf(time));
    }
    output.push(`  ${time.slice(11).padEnd(12)} ${`+${at}s`.padStart(width)}  ${text}`);
  }
  return output;
}
