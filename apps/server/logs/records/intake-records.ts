import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/index.ts';

/** The small records about logs that every server process shares. */
@Injectable()
export class IntakeRecords {
  constructor(private readonly db: Database) {}

  async hasReceipt(jobId: string): Promise<boolean> {
    return (await this.db.pool.query('SELECT FROM logs.receipt WHERE id = $1', [jobId])).rowCount === 1;
  }

  /** A job that could still be repeated is far younger than this. */
  async dropOldReceipts(): Promise<void> {
    await this.db.pool.query("DELETE FROM logs.receipt WHERE time < now() - interval '1 day'");
  }

  async addToCounters(counts: ReadonlyMap<string, number>): Promise<void> {
    await this.db.pool.query(
      `INSERT INTO logs.counter AS counter SELECT * FROM unnest($1::text[], $2::bigint[]) ORDER BY 1
       ON CONFLICT (name) DO UPDATE SET value = counter.value + excluded.value`,
      [[...counts.keys()], [...counts.values()]],
    );
  }

  async counters(): Promise<Record<string, number>> {
    const { rows } = await this.db.pool.query<{ name: string; value: number }>(
      'SELECT name, value::float8 FROM logs.counter',
    );
    return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
  }

  /**
   * Marks the cameras whose log is due as polled, those that have waited longest first, and returns their ids.
   * It takes twice the number that one round per interval needs, so a fleet added at once is spread out.
   * One whose syslog arrives is read once more, for the lines from before that began.
   */
  async claimPolls(intervalSeconds: number, most: number, syslogTrustedMs: number): Promise<string[]> {
    const { rows } = await this.db.pool.query<{ id: string }>(
      `INSERT INTO "LogCursor" AS known ("cameraId", "polledAt")
       SELECT id, now() FROM (
         SELECT c.id FROM "Camera" c LEFT JOIN "LogCursor" k ON k."cameraId" = c.id
         WHERE c.runner = 'firmware' AND c.reach IN ('online', 'offline') AND c."unexpectedSerial" IS NULL
           AND (k."polledAt" < now() - $1 * CASE c.reach WHEN 'online' THEN interval '1 s' ELSE '4 s' END) IS NOT FALSE
           AND (k."syslogAt" > now() - $3 * interval '1 ms' AND k."readAt" > k."syslogSince") IS NOT TRUE
           AND NOT EXISTS (SELECT FROM "Deployment" WHERE lock = c.id AND state <> 'stranded')
         ORDER BY k."polledAt" NULLS FIRST
         LIMIT (SELECT least($2::int, 4 + ceil(2 * count(*) / $1::float8)) FROM "Camera" WHERE runner = 'firmware')
         FOR KEY SHARE OF c SKIP LOCKED
       ) due ORDER BY id
       ON CONFLICT ("cameraId") DO UPDATE SET "polledAt" = now()
         WHERE (known."polledAt" < now() - $1 * interval '1 s') IS NOT FALSE
       RETURNING "cameraId" AS id`,
      [intervalSeconds, most, syslogTrustedMs],
    );
    return rows.map(({ id }) => id);
  }
}
