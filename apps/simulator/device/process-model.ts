import { posix } from 'node:path';
import { LOG_LEVELS } from '#contracts/agent';
import type { Clock, ProcessEnd, ProcessEvents, RunningProcess } from '../../edge/core/index.ts';
import type { LogMessage } from './device-log.ts';
import type { CameraFolder } from './disk.ts';

/** What a modelled process can touch. */
export interface Surroundings {
  clock: Clock;
  disk: CameraFolder;
  log(message: LogMessage): void;
  /** Null if the camera has no such output; otherwise the means to let go of it. */
  holdOutput(id: number): (() => void) | null;
}

interface ProcessPlan {
  durationMs: number;
  end: ProcessEnd;
  release?: () => void;
}

const ORDINARY_MS = 200;
const FIRMWARE_FOLDERS = ['.', '/bin', '/sbin', '/usr/bin', '/usr/sbin'];
const TERMINATED: ProcessEnd = { exitCode: 143, signal: 'SIGTERM' };

const exit = (exitCode: number, durationMs = 0): ProcessPlan => ({ durationMs, end: { exitCode } });

/** Acts a process out. Nothing is executed and nothing is sent, whatever the words say. */
export function modelProcess(
  argv: readonly string[],
  events: ProcessEvents,
  camera: Surroundings,
): RunningProcess {
  let cancel = camera.clock.after(0, () => {
    const { durationMs, end, release } = begin(argv, camera);
    const cancelEnd = camera.clock.after(durationMs, () => finish(end));
    cancel = () => {
      cancelEnd();
      release?.();
    };
  });
  let over = false;
  function finish(end: ProcessEnd): void {
    if (over) return;
    over = true;
    cancel();
    events.exit(end);
  }
  return { terminate: () => void camera.clock.after(0, () => finish(TERMINATED)) };
}

function begin([program = '', ...words]: readonly string[], camera: Surroundings): ProcessPlan {
  if (!FIRMWARE_FOLDERS.includes(posix.dirname(program))) {
    const file = camera.disk.stat(program);
    if (!file) return { durationMs: 0, end: { exitCode: 127, failure: 'no such file' } };
    if (file.isFile && file.mode & 0o111) return exit(0, ORDINARY_MS);
    return { durationMs: 0, end: { exitCode: 126, failure: 'it is not executable' } };
  }
  const [first = NaN, second = NaN] = words.map(Number);
  switch (posix.basename(program)) {
    case 'logger':
      camera.log(loggerMessage(words));
      return exit(0);
    case 'event_do': {
      const release = second >= 0 ? camera.holdOutput(first) : null;
      return release ? { ...exit(0, second * 1000), release } : exit(1);
    }
    case 'sleep':
      return first >= 0 ? exit(0, first * 1000) : exit(1);
    case 'false':
      return exit(1);
    default:
      return exit(0, ORDINARY_MS);
  }
}

function loggerMessage(words: readonly string[]): LogMessage {
  const options = new Map<string, string>();
  const rest = [...words];
  while (/^-[pt]/.test(rest[0] ?? '')) {
    const option = rest.shift() ?? '';
    options.set(option.slice(0, 2), option.slice(2) || (rest.shift() ?? ''));
  }
  if (rest[0] === '--') rest.shift();
  const priority = options.get('-p')?.replace(/^.*\./, '') ?? 'notice';
  return {
    level: LOG_LEVELS.find((level) => priority.length > 2 && level.startsWith(priority)) ?? 'notice',
    tag: options.get('-t') ?? 'root',
    message: rest.join(' '),
  };
}
