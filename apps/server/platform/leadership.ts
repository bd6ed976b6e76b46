import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import pg from 'pg';
import { Config, type ProcessRole } from './config.ts';
import { Database } from './database/database.ts';
import { errorMessage, Log } from './log.ts';

/** Duties that one process does for all, and the role that may take each. */
export const DUTIES = { sweeps: 'worker', presence: 'ingest' } as const satisfies Record<string, ProcessRole>;
export type Duty = keyof typeof DUTIES;

const PAUSE_MS = 1000;
/** PostgreSQL ends the session of a leader that is frozen or cut off for this long. */
const SILENCE_MS = 15_000;

/**
 * Gives each duty to one process, by a lock that lasts as long as its database session. Two may hold a duty
 * for a moment, so this saves work and is never what keeps the data right.
 */
@Injectable()
export class Leadership implements OnModuleInit, OnApplicationShutdown {
  readonly sought: Duty[];
  private readonly held = new Set<Duty>();
  private readonly stopping = new AbortController();
  private session: pg.Client | undefined;
  private campaign: Promise<void> | undefined;

  constructor(
    private readonly db: Database,
    private readonly log: Log,
    config: Config,
  ) {
    this.sought = (Object.keys(DUTIES) as Duty[]).filter((duty) => config.has(DUTIES[duty]));
  }

  holds(duty: Duty): boolean {
    return this.held.has(duty);
  }

  async onModuleInit(): Promise<void> {
    if (this.sought.length === 0) return;
    await this.renew();
    this.campaign = this.keepUp();
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await this.campaign;
    await this.resign(this.session);
  }

  private async keepUp(): Promise<void> {
    const { signal } = this.stopping;
    while (await sleep(PAUSE_MS * (0.5 + Math.random()), true, { signal }).catch(() => false)) {
      await this.renew();
    }
  }

  private async renew(): Promise<void> {
    try {
      const session = this.session ?? (await this.connect());
      const { rows } = await session.query<{ duty: Duty }>(
        `SELECT duty FROM unnest($1::text[]) duty WHERE pg_try_advisory_lock(hashtext('camfleet duty ' || duty))`,
        [this.sought.filter((duty) => !this.held.has(duty))],
      );
      for (const { duty } of session === this.session ? rows : []) {
        this.held.add(duty);
        this.log.debug('took over a duty', { duty });
      }
    } catch (error) {
      this.log.warn('the database cannot be reached', { error: errorMessage(error) });
      void this.resign(this.session);
    }
  }

  private async connect(): Promise<pg.Client> {
    const session = new pg.Client({
      connectionString: this.db.pool.options.connectionString,
      options: `-c idle_session_timeout=${SILENCE_MS}`,
      connectionTimeoutMillis: SILENCE_MS,
      query_timeout: SILENCE_MS,
    });
    this.session = session.on('error', () => void this.resign(session));
    await session.connect();
    return session;
  }

  private async resign(session: pg.Client | undefined): Promise<void> {
    if (!session || session !== this.session) return;
    this.session = undefined;
    this.held.clear();
    await session.end().catch(() => undefined);
  }
}
