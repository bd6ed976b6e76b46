import { Module } from '@nestjs/common';
import { CameraLog } from './camera-log.ts';
import { DropCounters } from './drop-counters.ts';
import { LogExpiry } from './log-expiry.ts';
import { LogFinder } from './log-finder.ts';
import { LogStore } from './log-store.ts';
import { LogSummaries } from './log-summaries.ts';
import { LogsController } from './logs.controller.ts';
import { RecordedInputs } from './recorded-inputs.ts';
import { EntryCounts } from './storage/entry-counts.ts';
import { EntryFeed } from './storage/entry-feed.ts';
import { EntryReader } from './storage/entry-reader.ts';
import { EntryWriter } from './storage/entry-writer.ts';
import { IntakeRecords } from './storage/intake-records.ts';
import { LogActivity } from './storage/log-activity.ts';
import { Partitions } from './storage/partitions.ts';
import { RunHistory } from './storage/run-history.ts';
import { SearchSessions } from './storage/search-session.ts';

const exported = [
  CameraLog,
  DropCounters,
  EntryCounts,
  EntryReader,
  EntryWriter,
  IntakeRecords,
  LogActivity,
  LogExpiry,
  LogStore,
  RecordedInputs,
];

@Module({
  controllers: [LogsController],
  providers: [...exported, EntryFeed, LogFinder, LogSummaries, Partitions, RunHistory, SearchSessions],
  exports: exported,
})
export class LogsModule {}
