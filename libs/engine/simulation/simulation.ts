import { baseName } from '#task-file';
import { initialState, type EngineState } from '../core/state.ts';
import { advance } from '../core/step.ts';
import type { EngineCommand, EngineInput, Signal } from '../protocol.ts';
import { DEFAULT_RUN_SECONDS, scenarioClock, toMs, type Scenario } from './scenario.ts';
import { SimulationError, type TimeZone, type WallClock } from './wall-clock.ts';

export interface SimulatedFile {
  /** A path is cut to its base name. */
  name: string;
  bytes: Uint8Array;
}

export interface TraceEntry {
  /** Seconds from the start. */
  at: number;
  kind: 'fire' | 'start' | 'exit' | 'terminate' | 'skip' | 'wait';
  file: string;
  event: number;
  /** With `start`, `exit` and `terminate`: the run, the command line, and its place in the sequence from 0. */
  run?: number;
  process?: string;
  position?: number;
  /** With `terminate`, `skip` and `wait`. */
  reason?: string;
  /** With `skip` and `wait`: the events whose runs were in the way. */
  holders?: readonly number[];
}

export type LoadProblem = Omit<Extract<EngineCommand, { type: 'problem' }>, 'type'>;

export interface SimulationOptions {
  supportedVersion?: string | undefined;
  /** Bounds the time taken. A step is one instant at which anything happens. */
  maxSteps?: number;
  /** Bounds the memory that a kept trace takes. */
  maxEntries?: number;
}

interface Running {
  file: string;
  event: number;
  run: number;
  process: string;
  position: number;
  exitMs: number;
}

const DEFAULT_MAX_STEPS = 20_000_000;

/** A virtual device: it runs the engine, and pretends to run the processes. Nothing is ever executed. */
export class Simulation {
  readonly state: EngineState;
  readonly clock: WallClock;
  readonly problems: LoadProblem[] = [];
  readonly inputs: readonly { atMs: number; signal: Signal }[];
  private readonly runMs: Map<string, number>;
  private readonly maxSteps: number;
  private running: Running[] = [];
  private opening: EngineInput[];
  private nextMs = 0;
  private nextInput = 0;
  private nextSpan = 0;
  private shiftMs = 0;
  private steps = 0;

  constructor(
    files: readonly SimulatedFile[],
    scenario: Scenario,
    zone: TimeZone,
    options: SimulationOptions = {},
  ) {
    this.state = initialState({ supportedVersion: options.supportedVersion, levels: scenario.levels });
    this.clock = scenarioClock(scenario, zone);
    this.inputs = scenario.inputs
      .map((signal, index) => ({ atMs: toMs(signal.at), signal, index }))
      .sort((a, b) => a.atMs - b.atMs || a.index - b.index);
    this.runMs = new Map(
      Object.entries(scenario.runSeconds ?? {}).map(([path, seconds]) => [path, toMs(seconds)]),
    );
    this.maxSteps = options.maxSteps ?? DEFAULT_MAX_STEPS;
    this.opening = [
      { type: 'load', files: files.map(({ name, bytes }) => ({ name: baseName(name), bytes })) },
    ];
    if (scenario.boot !== false) this.opening.push({ type: 'boot' });
  }

  /** Plays every instant before `untilMs` that has not been played yet. */
  playUntil(untilMs: number, record: (entry: TraceEntry) => void): void {
    const endMs = Math.min(untilMs, this.clock.endMs);
    while (this.nextMs < endMs) {
      if (++this.steps > this.maxSteps) {
        throw new SimulationError(
          `The simulation passed its limit of ${this.maxSteps} steps after ${this.nextMs / 1000} s. Shorten the scenario.`,
        );
      }
      this.playInstant(this.nextMs, record);
    }
  }

  private playInstant(nowMs: number, record: (entry: TraceEntry) => void): void {
    const at = nowMs / 1000;
    const inputs = this.opening;
    this.opening = [];
    const { spans } = this.clock;
    for (let span = spans[this.nextSpan]; span && span.fromMs <= nowMs; span = spans[++this.nextSpan])
      this.shiftMs = span.shiftMs;

    const ended = this.running.filter(({ exitMs }) => exitMs <= nowMs);
    if (ended.length > 0) this.running = this.running.filter(({ exitMs }) => exitMs > nowMs);
    for (const { file, event, run, process, position } of ended) {
      inputs.push({ type: 'exit', run, exitCode: 0 });
      record({ at, kind: 'exit', file, event, run, process, position });
    }
    for (
      let input = this.inputs[this.nextInput];
      input && input.atMs <= nowMs;
      input = this.inputs[++this.nextInput]
    ) {
      inputs.push({ type: 'signal', signal: input.signal });
    }

    const commands: EngineCommand[] = [];
    const wakeAtMs = advance(this.state, { monoMs: nowMs, wallMs: nowMs + this.shiftMs }, inputs, commands);
    for (const command of commands) {
      const entry = this.applyCommand(command, nowMs, ended);
      if (entry) record(entry);
    }

    this.nextMs = Math.min(
      wakeAtMs ?? Infinity,
      this.inputs[this.nextInput]?.atMs ?? Infinity,
      spans[this.nextSpan]?.fromMs ?? Infinity,
    );
    for (const { exitMs } of this.running) if (exitMs < this.nextMs) this.nextMs = exitMs;
  }

  private applyCommand(command: EngineCommand, nowMs: number, ended: readonly Running[]): TraceEntry | null {
    if (command.type === 'problem') {
      const { type, ...problem } = command;
      this.problems.push(problem);
      return null;
    }
    const at = nowMs / 1000;
    const { file, event } = command;
    switch (command.type) {
      case 'fire':
        return { at, kind: 'fire', file, event };
      case 'start': {
        const { run, process, argv } = command;
        const position = (ended.find((previous) => previous.run === run)?.position ?? -1) + 1;
        const exitMs = nowMs + (this.runMs.get(argv[0] ?? '') ?? DEFAULT_RUN_SECONDS * 1000);
        this.running.push({ file, event, run, process, position, exitMs });
        return { at, kind: 'start', file, event, run, process, position };
      }
      case 'terminate': {
        const { run, reason } = command;
        const victim = this.running.find((running) => running.run === run);
        this.running = this.running.filter((running) => running !== victim);
        return {
          at,
          kind: 'terminate',
          file,
          event,
          run,
          process: victim?.process,
          position: victim?.position,
          reason,
        };
      }
      default:
        return { at, kind: command.type, file, event, reason: command.reason, holders: command.holders };
    }
  }
}

/** What the engine makes of these files, before anything has run. */
export function loadOnly(
  files: readonly SimulatedFile[],
  options: SimulationOptions,
): Pick<Simulation, 'state' | 'problems'> {
  const simulation = new Simulation(
    files,
    { start: '2000-01-01', timeZone: 'UTC', seconds: 1, inputs: [] },
    () => 0,
    options,
  );
  simulation.playUntil(1, () => undefined);
  return simulation;
}
