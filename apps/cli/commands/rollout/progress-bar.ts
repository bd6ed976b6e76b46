import type { RolloutSummary } from '#contracts';

const WIDTH = 30;
/** Without a terminal every drawing is a line of its own, so there are at most this many. */
const LINES = 5;

/** Shows a rollout's progress on standard error. */
export class ProgressBar {
  private lastStep = -1;

  draw({ total, succeeded, failed }: RolloutSummary['counts']): void {
    const share = total === 0 ? 1 : (succeeded + failed) / total;
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
    const text = `[${bar}] ${succeeded + failed}/${total}${failed > 0 ? `, ${failed} failed` : ''}`;
    const step = Math.floor(share * (LINES - 1));
    if (process.stderr.isTTY) process.stderr.write(`\r${text}\x1b[K`);
    else if (step > this.lastStep) process.stderr.write(`${text}\n`);
    this.lastStep = step;
  }

  finish(): void {
    if (process.stderr.isTTY) process.stderr.write('\n');
  }
}
