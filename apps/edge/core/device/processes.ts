import type { Cancel, ProcessEnd, ProcessEvents, RunningProcess } from '../host.ts';
import { reasonOf } from '../log.ts';
import { randomHex } from '../random.ts';
import { exists, isNotOnPath } from './missing-program.ts';
import { endGroup } from './process-group.ts';
import { MARK_VARIABLE, type ProcessLedger } from './process-ledger.ts';
import { errorCode, type System } from './system.ts';

/** How long output is awaited after the exit. A daemon that a script left behind holds it open for good. */
const LAST_OUTPUT_MS = 50;

/** Starts real programs, each as the leader of a new session and process group. */
export class Processes {
  private readonly endings = new Set<Promise<void>>();
  private readonly markPrefix: string;
  private count = 0;

  constructor(
    private readonly system: System,
    private readonly ledger: ProcessLedger,
    private readonly environment: () => System['env'],
  ) {
    this.markPrefix = randomHex(() => system.random(), 24);
  }

  spawn(argv: readonly string[], events: ProcessEvents): RunningProcess {
    const { system } = this;
    const mark = `${this.markPrefix}-${++this.count}`;
    let end: ProcessEnd | undefined;
    let cancelWait: Cancel | undefined;
    let terminated = false;
    let reported = false;
    const report = (): void => {
      if (reported || !end) return;
      reported = true;
      cancelWait?.();
      if (!terminated) strike?.();
      events.exit(end);
    };
    const env: System['env'] = { ...this.environment(), [MARK_VARIABLE]: mark };
    const pid = system.start(argv, env, {
      // Reading goes on after the exit, or a daemon that the script left would block or die of SIGPIPE.
      output: (bytes) => {
        if (!reported) events.output(bytes);
      },
      exited: (how) => {
        end = how;
        // The second timer lets output be read that arrived while the agent itself was held up.
        cancelWait = system.after(LAST_OUTPUT_MS, () => (cancelWait = system.after(1, report)));
      },
      closed: report,
      failed: (error) => events.exit(this.failedStart(argv[0] ?? '', env.PATH, error)),
    });
    const strike = pid === undefined ? undefined : this.ledger.enter(pid, mark);
    return {
      terminate: () => {
        if (pid === undefined || terminated || reported) return;
        terminated = true;
        const ending = endGroup(system, pid).then(() => {
          strike?.();
          this.endings.delete(ending);
        });
        this.endings.add(ending);
      },
    };
  }

  /** Resolves when every terminated group is gone, which can be later than its leader's exit. */
  async settled(): Promise<void> {
    await Promise.all(this.endings);
  }

  private failedStart(program: string, path: string | undefined, error: unknown): ProcessEnd {
    const { files } = this.system;
    switch (isNotOnPath(files, program, path, error) ? 'ENOENT' : errorCode(error)) {
      case 'ENOENT':
        return program.startsWith('/') && exists(files, program)
          ? {
              exitCode: 126,
              failure: 'its interpreter is missing (check the #! line, and for Windows line ends)',
            }
          : { exitCode: 127, failure: 'there is no such program' };
      case 'EACCES':
        return { exitCode: 126, failure: 'permission denied (is it executable?)' };
      default:
        return { exitCode: 126, failure: reasonOf(error) };
    }
  }
}
