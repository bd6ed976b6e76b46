import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { KeyRotated, KeyStatus } from '#contracts';
import { Database, KeyRing, Periodic, Problem } from '../platform/index.ts';
import type { Actor } from './actor.ts';
import { Audit } from './audit.ts';
import { countStale, resealOnce } from './resealing.ts';

const FOLLOW_PAUSE_MS = 2000;
const DEADLINE_MS = 240_000;
const IDLE_PASSES = 5;
const PASS_PAUSE_MS = 200;
const GIVE_NEXT_KEY =
  'Start every server process with the same new key in CAMFLEET_NEXT_SECRET_KEY ("openssl rand -hex 32" makes one), and try again.';

/** Moves every stored secret to a new key while the server runs. */
@Injectable()
export class KeyRotation implements OnApplicationBootstrap {
  private rotating = false;

  constructor(
    private readonly keys: KeyRing,
    private readonly db: Database,
    private readonly audit: Audit,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.every('following the key', FOLLOW_PAUSE_MS, async () => {
      const lacking = await this.keys.follow();
      if (lacking) throw new Error(`The key was rotated. Start this process again with the key ${lacking}.`);
    });
  }

  async status(): Promise<KeyStatus> {
    await this.keys.follow();
    const { source, nextKeyId, secrets } = this.keys;
    const { keyId } = secrets;
    return { keyId, source, nextKeyId, stale: await countStale(this.db.pool, keyId) };
  }

  /** Without a next key, it finishes a rotation that was cut off. */
  async rotate(actor: Actor): Promise<KeyRotated> {
    if (this.rotating) throw new Problem(409, 'The key is being rotated already.');
    this.rotating = true;
    try {
      const before = await this.status();
      const others = await this.keys.othersKeys();
      const makesKeys = before.source === 'folder' && others.length === 0;
      const next = before.nextKeyId ?? (makesKeys ? this.keys.makeNextKey() : null);
      if (next === null && before.stale === 0)
        throw new Problem(409, `There is no new key. ${GIVE_NEXT_KEY}`);
      if (next !== null && others.some((ids) => !ids.includes(next))) {
        throw new Problem(409, `Another server process lacks the key ${next}. ${GIVE_NEXT_KEY}`);
      }
      await this.advance(actor, before.keyId, next);
      // Until they have noticed, the others seal with the old key.
      if (others.length > 0) await sleep(FOLLOW_PAUSE_MS * 1.5);
      const resealed = await this.reseal();
      return { ...(await this.status()), previousKeyId: before.keyId, resealed };
    } finally {
      this.rotating = false;
    }
  }

  private async advance(actor: Actor, from: string, next: string | null): Promise<void> {
    await this.db.$transaction(async (transaction) => {
      if (next !== null && !(await this.keys.advance(next, transaction))) {
        throw new Problem(409, 'Another process has just rotated the key.');
      }
      await this.audit.record(
        actor,
        { action: 'key.rotate', subject: next ?? from, detail: { from } },
        transaction,
      );
    });
    await this.keys.follow();
  }

  /** A pass leaves the rows that were in use, so passes go on for as long as they achieve something. */
  private async reseal(): Promise<number> {
    const [{ pool }, { secrets }] = [this.db, this.keys];
    const stop = AbortSignal.timeout(DEADLINE_MS);
    let total = 0;
    for (let idle = 0; idle < IDLE_PASSES && !stop.aborted;) {
      const count = await resealOnce(pool, secrets, stop);
      total += count;
      if ((await countStale(pool, secrets.keyId)) === 0) break;
      if (count === 0) await sleep(PASS_PAUSE_MS * ++idle);
    }
    return total;
  }
}
