import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { CameraLog } from './camera-log.ts';
import { DropCounters } from './drop-counters.ts';
import { LogExpiry } from './log-expiry.ts';
import { LogFinder } from './log-finder.ts';
import { LogStore } from './log-store.ts';
import { LogSummaries } from './log-summaries.ts';
import { LogsController } from './logs.controller.ts';
import { PostgresLogStore } from './postgres/postgres-log-store.ts';
import { RecordedInputs } from './recorded-inputs.ts';
import { IntakeRecords } from './records/intake-records.ts';

const exported = [CameraLog, DropCounters, IntakeRecords, LogExpiry, RecordedInputs];

@Module({
  imports: [CamerasModule],
  controllers: [LogsController],
  providers: [...exported, { provide: LogStore, useClass: PostgresLogStore }, LogFinder, LogSummaries],
  exports: [...exported, LogStore],
})
export class LogsModule {}
