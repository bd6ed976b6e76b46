import { execFile, spawn, type ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { isNotOnPath } from '../core/device/missing-program.ts';
import { nodeFiles } from '../node/files.ts';
import { bare } from '../node/system-errors.ts';
import type { Surroundings } from './surroundings.ts';

const PROBE_DEADLINE_MS = 30_000;
const MAX_LINE_CHARS = 4096;
const KEPT_ERRORS = 3;

export interface FfmpegRun {
  child: ChildProcess;
  /** Resolves when it is gone: with its last complaints, or null after exit code 0. */
  ended: Promise<string | null>;
}

/** The `ffmpeg` program. */
export class Ffmpeg {
  hasX264 = false;
  private found: Promise<void> | undefined;

  constructor(
    private readonly program: string,
    private readonly surroundings: Pick<Surroundings, 'enlist'>,
  ) {}

  /** A failure is not remembered, so that installing ffmpeg needs no restart of the agent. */
  assertPresent(): Promise<void> {
    this.found ??= new Promise((resolve, reject) => {
      execFile(this.program, ['-hide_banner', '-encoders'], { timeout: PROBE_DEADLINE_MS }, (error, text) => {
        this.hasX264 = text.includes(' libx264 ');
        if (!error) return resolve();
        this.found = undefined;
        const isMissing =
          error.code === 'ENOENT' || isNotOnPath(nodeFiles, this.program, process.env.PATH, error);
        const cause = isMissing ? 'is not installed' : `does not run: ${bare(error).message.trim()}`;
        const cure = `Install it, or give its path as "media.ffmpeg" in the agent's config.`;
        reject(new Error(`Media needs ffmpeg, and ${this.program} ${cause}. ${cure}`));
      });
    });
    return this.found;
  }

  /** `pipes` counts the descriptors from 3 up that it may write to. The arguments must set a log with levels. */
  start(args: string[], pipes: number, said?: (line: string) => void): FfmpegRun {
    const child = spawn(this.program, args, {
      cwd: '/',
      detached: true,
      env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
      stdio: ['pipe', 'ignore', 'pipe', ...Array<'pipe'>(pipes).fill('pipe')],
    });
    const strike = child.pid === undefined ? undefined : this.surroundings.enlist(child.pid);
    const errors: string[] = [];
    // Node leaves `stdio` out when the system has no descriptors to spare.
    const streams = (child.stdio as ChildProcess['stdio'] | undefined) ?? [];
    for (const stream of streams) stream?.on('error', () => undefined);
    eachLine(child.stderr, (line) => {
      const complaint = /\[(?:error|fatal|panic)\] (.+)/.exec(line)?.[1]?.trim();
      if (complaint && !errors.includes(complaint) && errors.push(complaint) > KEPT_ERRORS) errors.shift();
      said?.(line);
    });
    const ended = new Promise<string | null>((resolve) => {
      child.on('error', (error) => resolve(`ffmpeg cannot be started: ${bare(error).message}`));
      child.on('close', (code, signal) =>
        resolve(
          code === 0 ? null : errors.join('; ') || `ffmpeg ended with ${signal ?? `code ${code ?? 0}`}`,
        ),
      );
    });
    return { child, ended: ended.finally(strike) };
  }
}

function eachLine(stream: Readable | null, take: (line: string) => void): void {
  let rest = '';
  stream?.setEncoding('utf8').on('data', (piece: string) => {
    const lines = (rest + piece).split(/[\r\n]+/);
    rest = (lines.pop() ?? '').slice(0, MAX_LINE_CHARS);
    lines.forEach(take);
  });
}
