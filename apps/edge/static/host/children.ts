import { errorCode, type System } from '../../core/device/system.ts';
import type { ProcessEnd } from '../../core/host.ts';
import { utf8 } from './bytes.ts';
import { drainPipe } from './descriptors.ts';
import { after } from './loop.ts';
import { native } from './native.ts';

/** By number, from 1. They are the same on all four targets. */
const SIGNALS = (
  'HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN ' +
  'TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS'
)
  .split(' ')
  .map((name) => `SIG${name}`);
const numberOf = (signal: string): number => SIGNALS.indexOf(signal) + 1;
const CHILD_ENDED = numberOf('SIGCHLD');

const children = new Map<number, (end: ProcessEnd) => void>();

function reapChildren(): void {
  for (let ended; (ended = native.reap());) {
    const [pid, status] = ended;
    const exited = children.get(pid);
    children.delete(pid);
    const signal = SIGNALS[-status - 1] ?? `signal ${-status}`;
    exited?.(status < 0 ? { exitCode: 128 - status, signal } : { exitCode: status });
  }
}

let signals: Promise<void> | undefined;

/** Reaps every child from the first call on. Resolves at a signal to stop. */
export function handleSignals(): Promise<void> {
  signals ??= new Promise((stop) => {
    const caught = (numbers: Uint8Array): void => {
      if (numbers.some((number) => number !== CHILD_ENDED)) stop();
      reapChildren();
    };
    drainPipe(native.catchSignals(), caught, stop);
  });
  return signals;
}

function spawn(argv: readonly string[], variables: readonly string[]): [pid: number, output: number] {
  const attempt = (words: readonly string[]): [number, number] =>
    native.spawn(utf8(`${words.concat(variables).join('\0')}\0`), words.length, variables.length);
  try {
    return attempt(argv);
  } catch (error) {
    // POSIX has execvp take a file with no #! line for a script, and musl leaves that out. The arguments
    // stay words: the shell does not read them.
    if (errorCode(error) === 'ENOEXEC') return attempt(['/bin/sh', ...argv]);
    throw error;
  }
}

export const startChild: System['start'] = (argv, env, events) => {
  void handleSignals();
  const variables: string[] = [];
  for (const name in env) if (env[name] !== undefined) variables.push(`${name}=${env[name]}`);
  try {
    const [pid, output] = spawn(argv, variables);
    let awaited = 2;
    const arrived = (): void => {
      if (--awaited === 0) events.closed();
    };
    children.set(pid, (end) => {
      events.exited(end);
      arrived();
    });
    drainPipe(output, (bytes) => events.output(bytes), arrived);
    return pid;
  } catch (error) {
    after(0, () => events.failed(error));
    return undefined;
  }
};

export const signalGroup: System['signalGroup'] = (group, signal) =>
  native.kill(-group, signal === 0 ? 0 : numberOf(signal));
