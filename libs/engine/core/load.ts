import {
  analyseTaskFile,
  conditionIds,
  MAX_TOTAL_PROCESSES,
  SAFE_TOTAL_PROCESSES,
  splitCommandLine,
  type Finding,
  type TaskFile,
} from '#task-file';
import type { EngineCommand, TaskSource } from '../protocol.ts';
import { conditionTrigger, expressionTrigger, inputKey } from './inputs.ts';
import type { EngineState, EventState, FileState } from './state.ts';

/** One broken file must not flood a camera's log. */
const MAX_PROBLEMS = 50;

/** Replaces the task folder. Returns the files whose events are to be detected now. */
export function load(
  state: EngineState,
  sources: readonly TaskSource[],
  commands: EngineCommand[],
): FileState[] {
  const before = state.files;
  const wasOverbooked = state.overbooked;
  state.files = [];
  for (const source of sources) {
    const { name } = source;
    if ('unreadable' in source) {
      const message = `cannot read task file ${name}, so it is skipped: ${source.unreadable}`;
      commands.push({ type: 'problem', level: 'error', file: name, message });
    } else if (state.files.some((file) => file.name === name)) {
      commands.push({
        type: 'problem',
        level: 'error',
        file: name,
        message: `a second task file named ${name} is ignored`,
      });
    } else {
      const unchanged = before.find((file) => file.name === name && sameBytes(file.bytes, source.bytes));
      const file = unchanged ?? compile(name, source.bytes, state.supportedVersion);
      state.files.push(file);
      // Said again at every reload: whoever reloads reads the log from there on.
      commands.push(...file.problems);
    }
  }

  for (const { name, runs } of before.filter((file) => !state.files.includes(file))) {
    const reason = `its task file was ${state.files.some((file) => file.name === name) ? 'changed' : 'removed'}`;
    for (const run of runs)
      commands.push({ type: 'terminate', file: name, event: run.plan.event.id, run: run.id, reason });
  }
  checkSum(state, commands);
  return state.files.filter((file) => wasOverbooked || !before.includes(file));
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

function checkSum(state: EngineState, commands: EngineCommand[]): void {
  const counted = state.files.filter((file) => file.maxProcess > 0);
  const sum = counted.reduce((total, file) => total + file.maxProcess, 0);
  state.overbooked = sum > MAX_TOTAL_PROCESSES;
  if (state.overbooked) {
    const shares = counted.map((file) => `${file.name} ${file.maxProcess}`).join(', ');
    const message = `the sum of maxprocess is ${sum} (${shares}), over the limit of ${MAX_TOTAL_PROCESSES}: every task is skipped`;
    commands.push({ type: 'problem', level: 'alert', message });
  } else if (sum > SAFE_TOTAL_PROCESSES) {
    const message = `the sum of maxprocess is ${sum}, close to the limit of ${MAX_TOTAL_PROCESSES}`;
    commands.push({ type: 'problem', level: 'warning', message });
  }
}

function compile(name: string, source: Uint8Array, supportedVersion: string): FileState {
  const { report, fatal, tree } = analyseTaskFile(source, { supportedVersion });
  // A copy, since the host may reuse its buffer. `slice` would not copy a Node Buffer.
  const bytes = new Uint8Array(source);
  if (tree && !fatal) {
    const problems = report.sorted().map((finding) => problemOf(name, finding));
    // Errors first where some must go.
    if (problems.length > MAX_PROBLEMS)
      problems.sort((a, b) => Number(a.level === 'warning') - Number(b.level === 'warning'));
    const { maxProcess } = tree.file;
    return {
      name,
      bytes,
      maxProcess,
      problems: problems.slice(0, MAX_PROBLEMS),
      runs: [],
      ...compileEvents(tree.file),
    };
  }
  const message = `task file ${name} is skipped: line ${fatal?.line ?? 1}: ${fatal?.message ?? ''}`;
  const problems: EngineCommand[] = [{ type: 'problem', level: 'alert', file: name, message }];
  return { name, bytes, maxProcess: 0, problems, runs: [], events: [], watchers: new Map() };
}

function problemOf(
  file: string,
  { severity, line, message }: Finding,
): Extract<EngineCommand, { type: 'problem' }> {
  const verdict = severity === 'error' ? 'invalid part ignored: ' : '';
  return {
    type: 'problem',
    level: severity,
    file,
    message: `task file ${file}, line ${line}: ${verdict}${message}`,
  };
}

function compileEvents(file: TaskFile): Pick<FileState, 'events' | 'watchers'> {
  const conditions = new Map(file.conditions.map((condition) => [condition.id, condition]));
  const triggers = new Map(file.conditions.map((condition) => [condition.id, conditionTrigger(condition)]));
  const watchers = new Map<string, number[]>();

  const events = file.events.map((event, order): EventState => {
    for (const id of conditionIds(event.condition)) {
      const { type = '', statuses = [] } = conditions.get(id) ?? {};
      for (const key of statuses.map(({ input }) => inputKey(type, input))) {
        const places = watchers.get(key) ?? [];
        if (places[places.length - 1] !== order) places.push(order);
        watchers.set(key, places);
      }
    }
    const plan = {
      event,
      order,
      schedule: file.schedules.find(({ id }) => id === event.schedule?.id) ?? null,
      trigger: expressionTrigger(event.condition, triggers),
      argvs: event.processes.map(splitCommandLine),
    };
    return {
      plan,
      phase: 'armed',
      delayEndMs: -Infinity,
      waiting: false,
      dueSecond: Infinity,
      stretch: null,
    };
  });
  return { events, watchers };
}
