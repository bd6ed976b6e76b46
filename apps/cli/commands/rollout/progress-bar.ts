import type { RolloutSummary } from '#contracts';
import { duration, waitingFor, waveOf } from './wording.ts';

const WIDTH = 30;
/** Without a terminal every drawing is a line of its own: this many, and one for each wave and wait. */
const LINES = 5;

/** Shows a rollout's progress on standard error. */
export class ProgressBar {
  private lastStage = '';

  draw(summary: RolloutSummary): void {
    const { counts, secondsLeft } = summary;
    const { total, pending, failed, cancelled } = counts;
    const ended = total - pending - cancelled;
    const share = total === 0 ? 1 : ended / total;
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
    const stage = [waveOf(summary), waitingFor(summary)];
    const text = [
      `[${bar}] ${ended}/${total}`,
      failed > 0 && `${failed} failed`,
      secondsLeft !== null && `about ${duration(secondsLeft)} left`,
      ...stage,
    ]
      .filter(Boolean)
      .join(', ');
    const reached = `${Math.floor(share * (LINES - 1))} ${summary.wave} ${summary.phase ?? ''}`;
    // A line that wraps cannot be drawn over.
    if (process.stderr.isTTY)
      process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 200) - 1)}\x1b[K`);
    else if (reached !== this.lastStage) process.stderr.write(`${text}\n`);
    this.lastStage = reached;
  }

  finish(): void {
    if (process.stderr.isTTY) process.stderr.write('\n');
  }
}
