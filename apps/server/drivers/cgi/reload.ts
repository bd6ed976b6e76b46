import { setTimeout as sleep } from 'node:timers/promises';
import { newLogLines, readReloadLog, type CameraClient } from '#camera-client';
import type { LogReading } from '../driver.ts';
import { Failure } from '../failure.ts';

/** The reload line comes before the files are parsed, so a rejection can trail it. */
const SETTLE_MS = 300;
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1000;

/** Follows a camera's log across readings, and keeps those that are worth storing. */
export class LogFollower {
  /** A reading that the next one holds whole is dropped. */
  readonly readings: LogReading[] = [];

  constructor(private readonly runner: CameraClient) {}

  /** Reads the log, and returns the lines that it has gained since the last reading. */
  async read(): Promise<string[]> {
    const readAt = new Date();
    const lines = await this.runner.readLog();
    const before = this.readings.at(-1)?.lines ?? [];
    const added = newLogLines(before, lines).lines;
    if (before.length + added.length === lines.length) this.readings.pop();
    this.readings.push({ lines, readAt });
    return added;
  }
}

export interface ReloadOptions {
  runner: CameraClient;
  log: LogFollower;
  /** The task files whose rejection counts. */
  fileNames: readonly string[];
  deadlineMs: number;
  signal: AbortSignal;
  note: (detail: string) => void;
}

/**
 * Reloads, and returns the lines that reject our files. Only a line that was not there just before the
 * request counts: the reply proves nothing, and the times in the log may be wrong or equal.
 */
export async function reloadAndConfirm({
  runner,
  log,
  fileNames,
  deadlineMs,
  signal,
  note,
}: ReloadOptions): Promise<string[]> {
  await log.read();
  const answer = (await runner.reload()).trim();
  note(
    `Asked for a reload. The camera answered ${answer === '' ? 'with an empty page' : JSON.stringify(answer.slice(0, 200))}.`,
  );

  const deadline = performance.now() + deadlineMs;
  let gained = await log.read();
  for (let pause = FIRST_PAUSE_MS; !readReloadLog(gained, []).reloaded; pause *= 2) {
    if (performance.now() > deadline) {
      const wait = `${deadlineMs / 1000} s`;
      throw new Failure(
        'not-reloaded',
        `The camera accepted the reload, but logged no "reload config file" within ${wait}.`,
      );
    }
    await sleep(Math.min(pause, LONGEST_PAUSE_MS), undefined, { signal });
    gained = gained.concat(await log.read());
  }
  note(`The camera logged: ${gained.find((line) => readReloadLog([line], []).reloaded) ?? ''}`);
  if (fileNames.length === 0) return [];

  await sleep(SETTLE_MS, undefined, { signal });
  return readReloadLog(gained.concat(await log.read()), fileNames).rejections;
}
