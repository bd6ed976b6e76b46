import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { declaredMaxProcess, MAX_TOTAL_PROCESSES } from '#task-file';
import { Failure, isTaskPath, Refusal, type CameraSession, type FileChange } from '../../drivers/index.ts';
import { AGENT_TASK_FILES } from '../drift/drift.ts';
import { launcherTask } from './firmware-tasks.ts';
import {
  AGENT_HOME,
  ERRORS_PATH,
  launchScript,
  SCRIPT_PATH,
  TICK_SECONDS,
  type Launch,
} from './launch-script.ts';

const POLL_MS = 500;
/** One tick of the launcher, and an agent that has to be killed. */
const REMOVAL_DEADLINE_MS = (TICK_SECONDS + 25) * 1000;

/** By path, in the order of writing. Null removes the file. */
export type Wanted = [path: string, bytes: Buffer | null][];

/** The agent's files on a camera, and the firmware that starts it. */
export class AgentSite {
  readonly launcherPath: string;
  readonly bridgePath: string;

  constructor(
    private readonly session: CameraSession,
    taskDir: string,
    private readonly signal: AbortSignal,
  ) {
    this.launcherPath = posix.join(taskDir, AGENT_TASK_FILES.launcher);
    this.bridgePath = posix.join(taskDir, AGENT_TASK_FILES.bridge);
  }

  launching(launch: Launch): Wanted {
    return [
      [SCRIPT_PATH, launchScript(launch)],
      [this.launcherPath, launcherTask(launch.release)],
    ];
  }

  /** The firmware's sum of `maxprocess` with these files. Past the limit it would run nothing at all. */
  async slotsWith(wanted: Wanted, taskVersion: string): Promise<number> {
    const reported = await this.session.read([]);
    const slots = [...new Map([...reported.files, ...wanted])]
      .filter(([path]) => isTaskPath(path, reported.taskDir))
      .reduce((sum, [, bytes]) => sum + (bytes ? declaredMaxProcess(bytes, taskVersion) : 0), 0);
    if (slots > MAX_TOTAL_PROCESSES) {
      const cure =
        'The launcher and the bridge need one each. Free some, or leave the bridge out with --no-bridge.';
      throw new Refusal(
        'invalid',
        `The firmware's task files would use ${slots} slots, and it has ${MAX_TOTAL_PROCESSES}. ${cure}`,
      );
    }
    await this.session.assertWritable(reported);
    return slots;
  }

  /** Writes what differs, and has the firmware reload if that concerns it. False if nothing differed. */
  async put(wanted: Wanted): Promise<boolean> {
    const { session } = this;
    const { files, taskDir } = await session.read(wanted.map(([path]) => path));
    const changes = wanted.flatMap(([path, after]): FileChange[] => {
      const before = files.get(path) ?? null;
      const same = before && after ? before.equals(after) : before === after;
      return same ? [] : [{ path, before, after, executable: false, wasExecutable: false }];
    });
    if (changes.length === 0) return false;
    await session.stage(changes, true);
    await session.install(changes);
    const tasks = changes.filter(({ path }) => isTaskPath(path, taskDir));
    if (tasks.length === 0) return true;
    const [rejection] = await session.reload(
      tasks.flatMap(({ path, after }) => (after ? [posix.basename(path)] : [])),
    );
    if (rejection !== undefined)
      throw new Failure('rejected', `The firmware rejected a task file: ${rejection}`);
    return true;
  }

  async read(path: string): Promise<Buffer | undefined> {
    return (await this.session.read([path])).files.get(path);
  }

  async lastWords(): Promise<string> {
    return ((await this.read(ERRORS_PATH))?.toString() ?? '').trim().slice(-500);
  }

  /** The script stops the agent and removes itself last, so its absence proves that the agent is gone. */
  async clear(): Promise<void> {
    await this.put([[this.bridgePath, null], ...this.launching({ release: null, fallback: null })]);
    const deadline = performance.now() + REMOVAL_DEADLINE_MS;
    while (await this.read(SCRIPT_PATH)) {
      if (performance.now() > deadline) {
        throw new Failure(
          'timeout',
          `The firmware did not run ${SCRIPT_PATH}, so the agent may still be running.`,
        );
      }
      await sleep(POLL_MS, undefined, { signal: this.signal });
    }
    await this.put([[this.launcherPath, null]]);
    // That reload may have ended the script before its last line.
    await this.session.removeDir?.(AGENT_HOME);
  }
}
