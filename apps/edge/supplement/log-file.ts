import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

const MAX_BYTES = 200 * 1024;

/** The agent's log as a camera's `/var/log/messages`, with one older file beside it. */
export class LogFile {
  /** To spare the flash, nothing is written until something wants the file. */
  isKept = false;

  constructor(private readonly path: string) {}

  keep(earlierLines: () => string): void {
    if (this.isKept) return;
    this.isKept = true;
    this.add(earlierLines());
  }

  add(lines: string): void {
    try {
      const size = statSync(this.path, { throwIfNoEntry: false })?.size;
      if (size === undefined) mkdirSync(dirname(this.path), { recursive: true });
      else if (size >= MAX_BYTES) renameSync(this.path, `${this.path}.0`);
      appendFileSync(this.path, lines, { mode: 0o600 });
    } catch {
      // A report would come back here. The command that reads the file tells that it is missing.
    }
  }
}
