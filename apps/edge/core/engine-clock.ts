import type { Instant } from '#engine';
import type { Cancel, Clock } from './host.ts';

/** Two clocks are never read at the same moment: a smaller difference is not a jump. */
const READING_NOISE_MS = 20;

/**
 * Gives the engine its time, and wakes it: when it asked to be woken, or when the wall clock has been set
 * or has changed its UTC offset. No system announces those, so it looks at each whole second.
 */
export class EngineClock {
  private wallAheadMs: number | null = null;
  private cancel: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly wake: () => void,
    private readonly jumped: (byMs: number) => void,
  ) {}

  now(): Instant {
    const monoMs = Math.floor(this.clock.monoMs());
    const epochMs = Math.floor(this.clock.epochMs());
    const ahead = epochMs + this.clock.utcOffsetMs(epochMs) - monoMs;
    this.wallAheadMs ??= ahead;
    const jumpMs = ahead - this.wallAheadMs;
    if (Math.abs(jumpMs) > READING_NOISE_MS) {
      this.wallAheadMs = ahead;
      this.jumped(jumpMs);
    }
    return { monoMs, wallMs: monoMs + this.wallAheadMs };
  }

  sleepUntil(wakeAtMs: number | null): void {
    this.stop();
    const due = wakeAtMs ?? Infinity;
    const ahead = this.wallAheadMs ?? 0;
    const monoMs = Math.floor(this.clock.monoMs());
    const toNextSecond = 1000 - ((((monoMs + ahead) % 1000) + 1000) % 1000);
    this.cancel = this.clock.after(Math.max(0, Math.min(due - monoMs, toNextSecond)), () => {
      if (this.now().monoMs >= due || this.wallAheadMs !== ahead) this.wake();
      else this.sleepUntil(wakeAtMs);
    });
  }

  stop(): void {
    this.cancel?.();
  }
}
