import { spawn, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import type { ProcessEnd, ProcessEvents, RunningProcess } from '../core/index.ts';
import { endGroup } from './process-group.ts';
import { MARK_VARIABLE, type ProcessLedger } from './process-ledger.ts';
import { causeOf, errorCode } from './system-errors.ts';

/** How long output is awaited after the exit. A daemon that a script left behind holds it open for good. */
const LAST_OUTPUT_MS = 50;

/** Starts real programs, each as the leader of a new session and process group. */
export class Processes {
  private readonly endings = new Set<Promise<void>>();

  constructor(
    private readonly ledger: ProcessLedger,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  spawn([program = '', ...args]: readonly string[], events: ProcessEvents): RunningProcess {
    const mark = randomUUID();
    const env = { ...this.env, [MARK_VARIABLE]: mark };
    const fail = (error: unknown): void => events.exit(failedStart(program, error));
    try {
      const child = spawn(program, args, {
        cwd: '/',
        env,
        detached: true,
        stdio: ['ignore', 'pipe', 'pipe'],
      });
      if (child.pid !== undefined) return this.watch(child, child.pid, mark, events);
      child.once('error', fail);
    } catch (error) {
      setImmediate(fail, error);
    }
    return { terminate: () => undefined };
  }

  /** Resolves when every terminated group is gone, which can be later than its leader's exit. */
  async settled(): Promise<void> {
    await Promise.all(this.endings);
  }

  private watch(child: ChildProcess, pid: number, mark: string, events: ProcessEvents): RunningProcess {
    const strike = this.ledger.enter(pid, mark);
    let terminated = false;
    let reported = false;
    for (const stream of [child.stdout, child.stderr]) {
      // Reading goes on after the exit, or a daemon that the script left would block or die of SIGPIPE.
      stream?.on('error', () => undefined);
      stream?.on('data', (bytes: Buffer) => {
        if (!reported) events.output(bytes);
      });
    }
    child.once('exit', (code, signal) => {
      const report = (): void => {
        if (reported) return;
        reported = true;
        clearTimeout(timer);
        if (!terminated) strike();
        events.exit(signal ? { exitCode: 128 + constants.signals[signal], signal } : { exitCode: code ?? 0 });
      };
      const timer = setTimeout(() => setImmediate(report), LAST_OUTPUT_MS);
      child.once('close', report);
    });
    return {
      terminate: () => {
        if (terminated || reported) return;
        terminated = true;
        const ending = endGroup(pid).then(() => {
          strike();
          this.endings.delete(ending);
        });
        this.endings.add(ending);
      },
    };
  }
}

function failedStart(program: string, error: unknown): ProcessEnd {
  switch (errorCode(error)) {
    case 'ENOENT':
      return program.startsWith('/') && existsSync(program)
        ? {
            exitCode: 126,
            failure: 'its interpreter is missing (check the #! line, and for Windows line ends)',
          }
        : { exitCode: 127, failure: 'there is no such program' };
    case 'EACCES':
      return { exitCode: 126, failure: 'permission denied (is it executable?)' };
    default:
      return { exitCode: 126, failure: causeOf(error) };
  }
}
