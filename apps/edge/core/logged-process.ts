import type { EventRef } from '#engine';
import type { RunnerHost, RunningProcess } from './host.ts';
import type { Reporter } from './log.ts';
import { maskCommand } from './masking.ts';
import { OutputTail } from './output-tail.ts';
import { exitReport, startReport, terminateReport, type ProcessRef } from './reports.ts';

export interface ProcessOrder {
  run: string;
  argv: readonly string[];
  event?: EventRef;
  /** To be hidden in the output, besides those on the command line. */
  secrets: readonly string[];
}

/** One process, whose start, termination and end are logged with its passwords hidden. */
export class LoggedProcess {
  terminated = false;
  private readonly ref: ProcessRef;
  private readonly secrets: string[];
  private running: RunningProcess | undefined;

  constructor(
    private readonly order: ProcessOrder,
    private readonly report: Reporter,
  ) {
    const { commandLine, secrets } = maskCommand(order.argv);
    this.ref = { run: order.run, event: order.event, commandLine };
    this.secrets = [...secrets, ...order.secrets];
  }

  start(host: RunnerHost, ended: (exitCode: number) => void): void {
    const startedAt = host.clock.monoMs();
    const tail = new OutputTail();
    this.report(startReport(this.ref));
    this.running = host.spawn(this.order.argv, {
      output: (bytes) => tail.add(bytes),
      exit: (end) => {
        const durationMs = Math.round(host.clock.monoMs() - startedAt);
        const output = tail.masked(this.secrets);
        this.report(exitReport(this.ref, { ...end, durationMs, output, terminated: this.terminated }));
        ended(end.exitCode);
      },
    });
  }

  terminate(reason: string): void {
    if (this.terminated) return;
    this.terminated = true;
    this.report(terminateReport(this.ref, reason));
    this.running?.terminate();
  }
}
