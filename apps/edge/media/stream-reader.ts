import { setTimeout as sleep } from 'node:timers/promises';
import type { StreamSettings } from '#contracts/agent';
import { reasonOf } from '../core/log.ts';
import { backoffMs } from '../core/random.ts';
import { Connection, type StreamListener } from './connection.ts';
import { likelyCodecs, withoutSecrets, type Codecs, type Product } from './ffmpeg-arguments.ts';
import type { Ffmpeg } from './ffmpeg.ts';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 15_000;
/** A stream that comes and goes faster than this is tried ever more slowly. */
const STEADY_MS = 10_000;

export interface ReaderListener extends Omit<StreamListener, 'alive'> {
  /** What comes next does not follow on from what came before. */
  gap(): void;
  /** Once for each outage. */
  lost(reason: string): void;
  /** At the first video, and again after each outage. */
  connected(): void;
}

/** Keeps one stream connected for as long as something is wanted of it. */
export class StreamReader {
  /** Why there is no video, during an outage. */
  outage: string | undefined;
  private wanted: ReadonlySet<Product> = new Set();
  private codecs: Codecs;
  private connection: Connection | undefined;
  private reading: Promise<void> | undefined;
  private pause: AbortController | undefined;

  constructor(
    private readonly stream: StreamSettings,
    private readonly ffmpeg: Ffmpeg,
    private readonly silenceMs: number,
    private readonly listener: ReaderListener,
  ) {
    this.codecs = likelyCodecs(stream);
  }

  /** Reconnects for a product that is new, but not to drop one: that would cut a clip short for nothing. */
  want(products: readonly Product[]): void {
    const work = products.filter((product) => product !== 'presence');
    this.wanted = new Set(work.length > 0 ? work : products);
    const made = this.connection?.reading.products;
    if (
      work.length === 0
        ? !(made?.has('presence') && products.length > 0)
        : work.some((one) => !made?.has(one))
    )
      this.connection?.close();
    if (products.length === 0) this.pause?.abort();
    else this.reading ??= this.read();
  }

  async close(): Promise<void> {
    this.want([]);
    await this.reading;
  }

  private async read(): Promise<void> {
    let [failures, isAnnounced, patient] = [0, false, false];
    do {
      const since = performance.now();
      const state = { delivered: false };
      const reason = await this.connect(patient, () => {
        state.delivered = true;
        if (!isAnnounced || this.outage !== undefined) this.listener.connected();
        [isAnnounced, this.outage] = [true, undefined];
      }).catch(reasonOf);
      this.connection = undefined;
      this.listener.gap();
      if (reason === null || this.wanted.size === 0) continue;

      const isNew = this.outage === undefined;
      this.outage = withoutSecrets(reason, this.stream);
      if (isNew) this.listener.lost(this.outage);
      if (!state.delivered) patient = true;
      else if (performance.now() - since > STEADY_MS) failures = 0;
      this.pause = new AbortController();
      const waitMs = backoffMs(failures++, FIRST_RETRY_MS, LONGEST_RETRY_MS, Math.random);
      await sleep(waitMs, undefined, { signal: this.pause.signal }).catch(() => undefined);
    } while (this.wanted.size > 0);
    this.outage = undefined;
    this.reading = undefined;
  }

  private async connect(patient: boolean, alive: () => void): Promise<string | null> {
    const { stream, ffmpeg, codecs } = this;
    const reading = { stream, codecs, patient, products: this.wanted, hasX264: ffmpeg.hasX264 };
    const connection = new Connection(ffmpeg, reading, this.silenceMs, { ...this.listener, alive });
    this.connection = connection;
    const reason = await connection.ended;
    this.codecs = connection.codecs;
    return reason;
  }
}
