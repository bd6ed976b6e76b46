import {
  initialState,
  step,
  type EngineCommand,
  type EngineInput,
  type EngineOptions,
  type EngineState,
  type Signal,
  type TaskSource,
} from '#engine';
import { isPulseType, RESTING_STATUS } from '#task-file';
import { EngineClock } from './engine-clock.ts';
import type { RunnerHost } from './host.ts';
import { reasonOf, reporterTo, TAGS, type LogSink, type Reporter } from './log.ts';
import { LoggedProcess, type ProcessOrder } from './logged-process.ts';
import { randomHex } from './random.ts';
import { eventReport, inputReport, loadReport, problemReport, RELOAD } from './reports.ts';

export interface RunnerOptions {
  log: LogSink;
  engine?: EngineOptions;
  /** Called with the task folder's content at start and at each reload. */
  loaded?: (files: readonly TaskSource[]) => void;
  /** Hidden wherever a process prints them. */
  secrets?: readonly string[];
}

const MAX_EXEC_PROCESSES = 4;
const STOP_DEADLINE_MS = 10_000;
const NOTABLE_JUMP_MS = 2000;

/** Drives the engine with a host's clock and processes, and logs all that happens. */
export class TaskRunner {
  private state: EngineState;
  private readonly clock: EngineClock;
  private readonly report: Reporter;
  /** The engine counts runs from the same number at each start. */
  private readonly runPrefix: string;
  /** Every process that has not ended, with its run. One that `exec` started has none. */
  private readonly processes = new Map<LoggedProcess, number | null>();
  /** The inputs that are not `normal`. */
  private readonly levels = new Map<string, string>();
  private readonly inputs: EngineInput[] = [];
  private execCount = 0;
  private stepping = false;
  private stopped: Promise<void> | undefined;
  private allEnded: (() => void) | undefined;

  constructor(
    private readonly host: RunnerHost,
    private readonly options: RunnerOptions,
  ) {
    this.state = initialState(options.engine);
    this.report = reporterTo(options.log, host.clock);
    this.runPrefix = randomHex(() => host.random(), 10);
    this.clock = new EngineClock(
      host.clock,
      () => this.advance(),
      (byMs) => this.noteJump(byMs),
    );
  }

  /** Loads the task folder. `boot` tells that the device, and not only the agent, has just started. */
  start({ boot }: { boot: boolean }): void {
    const load = this.toLoad(this.readTasks() ?? []);
    if (!boot) {
      this.advance(load);
      return;
    }
    this.report(inputReport({ type: 'boot', id: 0, status: 'trigger' }));
    this.advance(load, { type: 'boot' });
  }

  /** Has logged every problem when it returns. False if the folder could not be read: the tasks then stay. */
  reload(): boolean {
    const files = this.stopped ? null : this.readTasks();
    if (!files) return false;
    this.report(RELOAD);
    this.advance(this.toLoad(files));
    return true;
  }

  /** A `level` is an input that was found so rather than seen to change: it makes no edge. */
  signal(signal: Signal, type: 'signal' | 'level' = 'signal'): void {
    if (!isPulseType(signal.type)) {
      const input = `${signal.type} ${signal.id}`;
      if ((this.levels.get(input) ?? RESTING_STATUS) === signal.status) return;
      if (signal.status === RESTING_STATUS) this.levels.delete(input);
      else this.levels.set(input, signal.status);
    }
    this.report(inputReport(signal));
    this.advance({ type, signal });
  }

  /** Runs a program outside any event and slot. False if too many of those are running. */
  exec(program: string): boolean {
    const running = [...this.processes.values()].filter((run) => run === null).length;
    if (this.stopped || running >= MAX_EXEC_PROCESSES) return false;
    this.launch(null, { run: `${this.runPrefix}-exec${++this.execCount}`, argv: [program] });
    return true;
  }

  /** Terminates every process, and resolves when they have ended. A stopped runner stays stopped. */
  stop(): Promise<void> {
    this.stopped ??= new Promise((resolve) => {
      this.clock.stop();
      if (this.processes.size === 0) {
        resolve();
        return;
      }
      const cancel = this.host.clock.after(STOP_DEADLINE_MS, resolve);
      this.allEnded = () => {
        cancel();
        resolve();
      };
    });
    for (const running of [...this.processes.keys()]) running.terminate('the agent is stopping');
    return this.stopped;
  }

  private readTasks(): TaskSource[] | null {
    try {
      return this.host.readTasks();
    } catch (error) {
      const message = `The task folder cannot be read: ${reasonOf(error)}`;
      this.report({ level: 'error', tag: TAGS.eventManager, kind: 'problem', message });
      return null;
    }
  }

  private toLoad(files: TaskSource[]): EngineInput {
    this.report(loadReport(files.map(({ name }) => name)));
    this.options.loaded?.(files);
    return { type: 'load', files };
  }

  /** An input that arrives while commands are carried out, such as an instant exit, gets the next step. */
  private advance(...inputs: EngineInput[]): void {
    if (this.stopped) return;
    this.inputs.push(...inputs);
    if (this.stepping) return;
    this.stepping = true;
    try {
      do {
        const { state, commands, wakeAtMs } = step(this.state, this.clock.now(), this.inputs.splice(0));
        this.state = state;
        this.clock.sleepUntil(wakeAtMs);
        for (const command of commands) this.carryOut(command);
      } while (this.inputs.length > 0);
    } finally {
      this.stepping = false;
    }
  }

  private carryOut(command: EngineCommand): void {
    switch (command.type) {
      case 'start': {
        const { run, argv, file, event } = command;
        this.launch(run, { run: `${this.runPrefix}-${run}`, argv, event: { file, event } });
        return;
      }
      case 'terminate':
        for (const [running, run] of this.processes)
          if (run === command.run) running.terminate(command.reason);
        return;
      case 'problem':
        this.report(problemReport(command));
        return;
      default:
        this.report(eventReport(command));
    }
  }

  private launch(run: number | null, order: Omit<ProcessOrder, 'secrets'>): void {
    const running = new LoggedProcess({ ...order, secrets: this.options.secrets ?? [] }, this.report);
    this.processes.set(running, run);
    running.start(this.host, (exitCode) => {
      this.processes.delete(running);
      if (run !== null && !running.terminated) this.advance({ type: 'exit', run, exitCode });
      if (this.processes.size === 0) this.allEnded?.();
    });
  }

  private noteJump(byMs: number): void {
    if (Math.abs(byMs) < NOTABLE_JUMP_MS) return;
    const message = `Local time jumped ${byMs > 0 ? 'ahead' : 'back'} by ${Math.round(Math.abs(byMs) / 1000)} s`;
    this.report({ level: 'notice', tag: TAGS.agent, kind: 'agent', message });
  }
}
