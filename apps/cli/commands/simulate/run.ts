import {
  activeWindows,
  compareVersions,
  explain,
  formatWallTime,
  pairFiles,
  parseWallTime,
  scenarioClock,
  simulate,
  WEEK_SECONDS,
  type LoadProblem,
  type Question,
  type Scenario,
  type SimulatedFile,
  type SimulationOptions,
  type TimeZone,
} from '#engine';
import { baseName, fileKind } from '#task-file';
import { EXIT_FAILED, UsageError } from '../../exit.ts';
import { print, printJson, warn } from '../../output.ts';
import { parseSupportedVersion } from '../check/flags.ts';
import { readLocalFiles } from '../check/local-files.ts';
import { readScenarioFile } from './scenario-file.ts';
import { localTimeZoneName, timeZoneNamed } from './time-zone.ts';
import { renderComparison, renderTimeline } from './timeline.ts';
import { changedWindows, renderWeek } from './week.ts';

export interface SimulateFlags {
  scenario?: string;
  explain?: string;
  at?: string;
  against?: string[];
  start?: string;
  timeZone?: string;
  supportedVersion?: string;
  json?: boolean;
}

interface Job {
  files: SimulatedFile[];
  scenario: Scenario;
  zone: TimeZone;
  options: SimulationOptions;
}

interface Output {
  document: object;
  text: () => string[];
  problems: LoadProblem[];
}

export async function runSimulate(paths: readonly string[], flags: SimulateFlags): Promise<void> {
  const question = questionOf(flags);
  if (flags.scenario !== undefined && (flags.start ?? flags.timeZone) !== undefined) {
    throw new UsageError('A scenario has its own start and time zone: leave out --start and --time-zone.');
  }
  const options = { supportedVersion: parseSupportedVersion(flags.supportedVersion) };
  const scenario = flags.scenario === undefined ? quietWeek(flags) : await readScenarioFile(flags.scenario);
  const job = {
    files: await readTaskFiles(paths),
    scenario,
    zone: timeZoneNamed(scenario.timeZone),
    options,
  };

  let output: Output;
  if (question) output = explanation(job, question);
  else if (flags.against)
    output = comparison(job, await readTaskFiles(flags.against), flags.scenario === undefined);
  else output = flags.scenario === undefined ? week(job) : timeline(job);

  if (flags.json) {
    printJson(output.document);
    return;
  }
  for (const { level, message } of output.problems) warn(`${level.toUpperCase()}: ${message}`);
  if (output.problems.length > 0) warn('Run "camfleet check" on the files to see how to fix them.\n');
  print(output.text().join('\n'));
}

function questionOf({ explain: event, at, against }: SimulateFlags): Question | null {
  if (event === undefined && at === undefined) return null;
  if (event === undefined || at === undefined)
    throw new UsageError('--explain and --at must be used together.');
  if (against) throw new UsageError('Use either --explain or --against.');
  const match = /^(?:(.+):)?(\d+)$/.exec(event);
  if (!match)
    throw new UsageError(`--explain takes an event's id, such as 2 or alarm.xml:2, not "${event}".`);
  return { file: match[1], event: Number(match[2]), at };
}

/** A week in which no input changes. It begins now, or on the day that a question is about. */
function quietWeek({ start, at = '', timeZone = localTimeZoneName() }: SimulateFlags): Scenario {
  if (start !== undefined && parseWallTime(start) === null) {
    throw new UsageError(
      `--start takes a wall-clock time such as 2026-03-02 or 2026-03-02T08:30:00, not "${start}".`,
    );
  }
  const nowMs = Math.floor(Date.now() / 1000) * 1000;
  const now = formatWallTime(nowMs + timeZoneNamed(timeZone)(nowMs));
  const dayAskedAbout = parseWallTime(at) === null ? undefined : at.trim().slice(0, 10);
  return { start: start ?? dayAskedAbout ?? now, timeZone, seconds: WEEK_SECONDS, inputs: [] };
}

async function readTaskFiles(paths: readonly string[]): Promise<SimulatedFile[]> {
  const found = await readLocalFiles(paths);
  const tasks = found.filter(({ path, bytes }) => fileKind(path, bytes) === 'task');
  if (tasks.length === 0) throw new Error(`There is no task file in ${paths.join(', ')}.`);
  for (const { path } of found.filter(
    ({ named, path, bytes }) => named && fileKind(path, bytes) === 'other',
  )) {
    warn(
      `${path}: left out, because it is not a task file${path.endsWith('.json') ? '. Give a scenario with --scenario' : ''}`,
    );
  }
  const files = tasks.map(({ path, bytes }) => ({ name: baseName(path), bytes }));
  const twin = files.find(({ name }, index) => files.findIndex((other) => other.name === name) < index);
  if (twin)
    throw new Error(
      `Two files are named ${twin.name}, and a camera has one task folder. To compare them, use --against.`,
    );
  return files;
}

function timeline({ files, scenario, zone, options }: Job): Output {
  const result = simulate(files, scenario, zone, options);
  const { trace, problems, expectations } = result;
  const met = expectations.filter((expectation) => expectation.met).length;
  if (met < expectations.length) process.exitCode = EXIT_FAILED;
  const results = expectations.map(
    (expectation) => `${expectation.met ? 'ok    ' : 'FAILED'}  ${expectation.message}`,
  );
  const ending = results.length > 0 ? ['', ...results, `${met} of ${results.length} expectations met.`] : [];
  const text = (): string[] =>
    renderTimeline(trace, scenario, scenarioClock(scenario, zone), files.length > 1).concat(ending);
  return { document: result, text, problems };
}

function week({ files, scenario, zone, options }: Job): Output {
  const { start, timeZone, seconds } = scenario;
  const { events, problems } = activeWindows(files, scenario, zone, options);
  const heading = `When each event can fire in the week from ${start} (${timeZone}):`;
  return {
    document: { start, timeZone, seconds, events, problems },
    text: () => [heading, '', ...renderWeek(events, seconds, files.length > 1)],
    problems,
  };
}

function explanation({ files, scenario, zone, options }: Job, question: Question): Output {
  const answer = explain(files, scenario, zone, question, options);
  return {
    document: answer,
    text: () => [answer.summary, ...answer.reasons.map(({ message }) => `  ${message}`)],
    problems: [],
  };
}

function comparison(
  { files, scenario, zone, options }: Job,
  oldFiles: SimulatedFile[],
  hasNoInputs: boolean,
): Output {
  const result = compareVersions(oldFiles, files, scenario, zone, options);
  const manyFiles = files.length > 1 || oldFiles.length > 1;
  const problems = [
    ...result.problems.old.map((problem) => ({ ...problem, message: `old version: ${problem.message}` })),
    ...result.problems.new,
  ];
  const differences = (): string[] => renderComparison(result, scenarioClock(scenario, zone), manyFiles);
  if (!hasNoInputs) return { document: result, text: differences, problems };

  // With no inputs an event that has a condition never fires, so its windows are all there is to compare.
  const windowsOf = (version: SimulatedFile[]): ReturnType<typeof activeWindows> =>
    activeWindows(version, scenario, zone, options);
  const windows = changedWindows(windowsOf(pairFiles(oldFiles, files)).events, windowsOf(files).events);
  const marked = (side: 'old' | 'new', mark: string): string[] =>
    windows[side].length === 0
      ? []
      : [
          '',
          ...renderWeek(windows[side], scenario.seconds, manyFiles).map((line) => `${mark} ${side}  ${line}`),
        ];
  const heading = `The week from ${scenario.start} (${scenario.timeZone}), with no input changing. Give --scenario to compare on inputs.`;
  const same = result.same && windows.old.length + windows.new.length === 0;
  const text = (): string[] => [
    heading,
    ...marked('old', '-'),
    ...marked('new', '+'),
    ...(result.same && !same ? [] : ['', ...differences()]),
  ];
  return { document: { ...result, same, windows }, text, problems };
}
