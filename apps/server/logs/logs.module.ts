import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { CameraLog } from './camera-log.ts';
import { ChangeLog } from './change-log.ts';
import { DropCounters } from './intake/drop-counters.ts';
import { LogIntake } from './intake/log-intake.ts';
import { LogActivity } from './log-activity.ts';
import { LogFinder } from './log-finder.ts';
import { LogKeeper } from './log-keeper.ts';
import { LogMasks } from './log-masks.ts';
import { LogPolling } from './log-polling.ts';
import { LogStore } from './log-store.ts';
import { LogSummaries } from './log-summaries.ts';
import { LogsController } from './logs.controller.ts';
import { RecordedInputs } from './recorded-inputs.ts';
import { EntryCounts } from './storage/entry-counts.ts';
import { EntryFeed } from './storage/entry-feed.ts';
import { EntryReader } from './storage/entry-reader.ts';
import { EntryWriter } from './storage/entry-writer.ts';
import { Ledger } from './storage/ledger.ts';
import { Partitions } from './storage/partitions.ts';
import { RunHistory } from './storage/run-history.ts';
import { SearchSessions } from './storage/search-session.ts';

const writing = [CameraLog, DropCounters, EntryWriter, LogIntake, LogMasks, LogPolling, LogStore];
const reading = [EntryCounts, EntryReader, LogActivity, LogKeeper, RecordedInputs];
const inner = [ChangeLog, EntryFeed, Ledger, LogFinder, LogSummaries, Partitions, RunHistory, SearchSessions];

@Module({
  imports: [CamerasModule],
  controllers: [LogsController],
  providers: [...writing, ...reading, ...inner],
  exports: [...writing, ...reading],
})
export class LogsModule {}
