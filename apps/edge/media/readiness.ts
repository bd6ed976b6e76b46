/** What `wait` waits for: the end of the latest trigger's work. */
export class Readiness {
  private outcome: Error | 'ready' | undefined;
  private readonly waiters = new Set<(outcome: Error | 'ready') => void>();

  reset(): void {
    this.outcome = undefined;
  }

  settle(outcome: Error | 'ready'): void {
    this.outcome = outcome;
    for (const waiter of this.waiters) waiter(outcome);
  }

  /** False if the time ran out. Throws if the work has failed. */
  wait(timeoutMs: number, end: AbortSignal): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const finish = (outcome: Error | 'ready' | 'late'): void => {
        clearTimeout(timer);
        this.waiters.delete(finish);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome === 'ready');
      };
      const timer = setTimeout(finish, timeoutMs, 'late');
      this.waiters.add(finish);
      end.addEventListener('abort', () => finish('late'));
      if (this.outcome) finish(this.outcome);
      else if (end.aborted) finish('late');
    });
  }
}
