import { baseName } from '#task-file';
import { toMs, type Scenario } from './scenario.ts';
import {
  Simulation,
  type LoadProblem,
  type SimulatedFile,
  type SimulationOptions,
  type TraceEntry,
} from './simulation.ts';
import type { TimeZone } from './wall-clock.ts';

export interface Tally {
  runs: number;
  skips: number;
  waits: number;
  terminations: number;
}

/** Something that only one of the two versions does. */
export type Difference = TraceEntry & { only: 'old' | 'new' };

export interface Comparison {
  same: boolean;
  /** The first `MAX_DIFFERENCES`, in order of time. `differenceCount` covers them all. */
  differences: Difference[];
  differenceCount: number;
  /** Each event that does anything in either version. */
  events: { file: string; event: number; differences: number; old: Tally; new: Tally }[];
  problems: Record<'old' | 'new', LoadProblem[]>;
}

const MAX_DIFFERENCES = 1000;
/** The two run side by side in slices this long, so that neither trace is ever held whole. */
const SLICE_MS = 3_600_000;

/** Gives the old files the names of the new. If one name on each side has no match, those two are the same file. */
export function pairFiles(
  oldFiles: readonly SimulatedFile[],
  newFiles: readonly SimulatedFile[],
): SimulatedFile[] {
  const unmatched = (ours: readonly SimulatedFile[], theirs: readonly SimulatedFile[]): SimulatedFile[] =>
    ours.filter(({ name }) => !theirs.some((other) => baseName(other.name) === baseName(name)));
  const [before, ...moreBefore] = unmatched(oldFiles, newFiles);
  const [after, ...moreAfter] = unmatched(newFiles, oldFiles);
  const isRenamed = after && moreBefore.length + moreAfter.length === 0;
  return oldFiles.map((file) => (isRenamed && file === before ? { ...file, name: after.name } : file));
}

/** How two versions differ in what they do on the same inputs. Events are matched by file and id. */
export function compareVersions(
  oldFiles: readonly SimulatedFile[],
  newFiles: readonly SimulatedFile[],
  scenario: Scenario,
  zone: TimeZone,
  options: SimulationOptions = {},
): Comparison {
  const sides = {
    old: new Simulation(pairFiles(oldFiles, newFiles), scenario, zone, options),
    new: new Simulation(newFiles, scenario, zone, options),
  };
  const rows = new Map<string, Comparison['events'][number]>();
  const differences: Difference[] = [];
  let differenceCount = 0;

  function rowOf({ file, event }: TraceEntry): Comparison['events'][number] {
    const key = `${event} ${file}`;
    const row = rows.get(key) ?? { file, event, differences: 0, old: emptyTally(), new: emptyTally() };
    rows.set(key, row);
    return row;
  }

  for (let untilMs = SLICE_MS; untilMs < toMs(scenario.seconds) + SLICE_MS; untilMs += SLICE_MS) {
    const unmatched = new Map<string, Difference[]>();
    for (const side of ['old', 'new'] as const) {
      sides[side].playUntil(untilMs, (entry) => {
        if (entry.kind === 'fire' || entry.kind === 'exit') return;
        count(rowOf(entry)[side], entry);
        const key = `${entry.at} ${entry.kind} ${entry.event} ${entry.file} ${entry.kind === 'start' ? (entry.process ?? '') : ''}`;
        const alike = unmatched.get(key) ?? [];
        if (side === 'new' && alike[0]?.only === 'old') alike.pop();
        else alike.push({ only: side, ...entry });
        unmatched.set(key, alike);
      });
    }
    for (const difference of [...unmatched.values()].flat().sort((a, b) => a.at - b.at)) {
      rowOf(difference).differences++;
      if (++differenceCount <= MAX_DIFFERENCES) differences.push(difference);
    }
  }

  const events = [...rows.values()].sort((a, b) =>
    a.file === b.file ? a.event - b.event : a.file < b.file ? -1 : 1,
  );
  return {
    same: differenceCount === 0,
    differences,
    differenceCount,
    events,
    problems: { old: sides.old.problems, new: sides.new.problems },
  };
}

function emptyTally(): Tally {
  return { runs: 0, skips: 0, waits: 0, terminations: 0 };
}

function count(tally: Tally, { kind, position }: TraceEntry): void {
  if (kind === 'start' && position === 0) tally.runs++;
  else if (kind === 'skip') tally.skips++;
  else if (kind === 'wait') tally.waits++;
  else if (kind === 'terminate') tally.terminations++;
}
