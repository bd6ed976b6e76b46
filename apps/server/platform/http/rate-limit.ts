const BURST_SECONDS = 10;
const MAX_CALLERS = 50_000;

/** So many requests a second for each key, of which ten seconds' worth may come at once. */
export class RateLimit {
  /** When each key will have its whole allowance again. */
  private readonly restoredAt = new Map<string, number>();

  /** Zero is no limit. */
  constructor(readonly perSecond: number) {}

  /** The seconds until a request would be taken, or 0 if this one is. */
  take(key: string, now = performance.now() / 1000): number {
    if (this.perSecond === 0) return 0;
    const restoredAt = Math.max(now, this.restoredAt.get(key) ?? now) + 1 / this.perSecond;
    const excess = restoredAt - now - BURST_SECONDS;
    if (excess > 1e-6) return excess;
    if (this.restoredAt.size >= MAX_CALLERS) this.restoredAt.clear();
    this.restoredAt.set(key, restoredAt);
    return 0;
  }
}

/** So many things under way at once for each key. */
export class Slots {
  private readonly taken = new Map<string, number>();

  constructor(readonly most: number) {}

  /** The means to give the slot back, or null if none is free. */
  take(key: string): (() => void) | null {
    const count = this.taken.get(key) ?? 0;
    if (count >= this.most) return null;
    this.taken.set(key, count + 1);
    return () => {
      const left = (this.taken.get(key) ?? 1) - 1;
      if (left > 0) this.taken.set(key, left);
      else this.taken.delete(key);
    };
  }
}
