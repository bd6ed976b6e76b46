import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { callerNetwork, Database, Periodic, sha256, tooMany, type Transaction } from '../platform/index.ts';

const WINDOW_SECONDS = 15 * 60;

/** One address runs out of tries at an account before the account does, so it cannot lock its owner out. */
const FAILURES = { address: 50, accountFromAddress: 10, account: 30 };

/** A name is hashed, since people type their password into the wrong field. */
const accountKey = (name: string): string => `account ${sha256(name)}`;

/** Counts failed sign-ins in the database, for every server process, and for names that exist or not alike. */
@Injectable()
export class SignInThrottle implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('forgetting failed sign-ins', WINDOW_SECONDS * 1000, async () => {
      await this.db.signInCount.deleteMany({ where: { until: { lt: new Date() } } });
    });
  }

  /** An attempt counts before it is checked, so that guesses sent together gain nothing. Null is a failure. */
  async attempt<T>(ip: string, name: string | null, check: () => Promise<T | null>): Promise<T | null> {
    const address = callerNetwork(ip);
    const limits = new Map([[`address ${address}`, FAILURES.address]]);
    if (name !== null) {
      limits.set(`${accountKey(name)} ${address}`, FAILURES.accountFromAddress);
      limits.set(accountKey(name), FAILURES.account);
    }
    const counted: string[] = [];
    let failed = false;
    try {
      for (const [key, limit] of limits) {
        const { attempts, seconds } = await this.count(key);
        counted.push(key);
        if (attempts > limit) throw tooMany('Too many sign-ins have failed.', seconds);
      }
      const result = await check();
      failed = result === null;
      return result;
    } finally {
      for (const key of failed ? [] : counted) {
        const where = { key, attempts: { gt: 0 } };
        await this.db.signInCount.updateMany({ where, data: { attempts: { decrement: 1 } } });
      }
    }
  }

  async clearFailures(name: string, transaction: Transaction): Promise<void> {
    await transaction.signInCount.deleteMany({ where: { key: { startsWith: accountKey(name) } } });
  }

  private async count(key: string): Promise<{ attempts: number; seconds: number }> {
    const [row] = await this.db.$queryRaw<[{ attempts: number; seconds: number }]>`
      INSERT INTO "SignInCount" AS c (key, attempts, until)
      VALUES (${key}, 1, now() + make_interval(secs => ${WINDOW_SECONDS}))
      ON CONFLICT (key) DO UPDATE SET
        attempts = CASE WHEN c.until > now() THEN c.attempts + 1 ELSE 1 END,
        until = CASE WHEN c.until > now() AND c.attempts > 0 THEN c.until ELSE excluded.until END
      RETURNING attempts, extract(epoch FROM until - now())::float8 AS seconds`;
    return row;
  }
}
