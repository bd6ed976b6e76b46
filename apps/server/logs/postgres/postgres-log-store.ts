import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Config, Database, Periodic } from '../../platform/index.ts';
import { LogStore } from '../log-store.ts';
import { PostgresCounts } from './entry-counts.ts';
import { PostgresFeed } from './entry-feed.ts';
import { PostgresReader } from './entry-reader.ts';
import { PostgresWriter } from './entry-writer.ts';
import { PostgresActivity } from './log-activity.ts';
import { Partitions } from './partitions.ts';
import { PostgresRunHistory } from './run-history.ts';
import { SearchSessions } from './search-session.ts';

const SETTLE_PAUSE_MS = 10_000;

@Injectable()
export class PostgresLogStore extends LogStore implements OnApplicationBootstrap {
  readonly writer: PostgresWriter;
  readonly reader: PostgresReader;
  readonly feed: PostgresFeed;
  readonly counts: PostgresCounts;
  readonly activity: PostgresActivity;
  readonly runs: PostgresRunHistory;
  readonly days: Partitions;

  constructor(
    db: Database,
    config: Config,
    private readonly periodic: Periodic,
  ) {
    super();
    const sessions = new SearchSessions(db, config);
    this.days = new Partitions(db);
    this.writer = new PostgresWriter(db, this.days);
    this.reader = new PostgresReader(sessions);
    this.feed = new PostgresFeed(sessions);
    this.counts = new PostgresCounts(sessions);
    this.activity = new PostgresActivity(db);
    this.runs = new PostgresRunHistory(db);
  }

  onApplicationBootstrap(): void {
    this.periodic.sweep('settling the log index', SETTLE_PAUSE_MS, () => this.days.settleIndexes());
  }
}
