import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { CameraLog } from './camera-log.ts';
import { LogActivity } from './log-activity.ts';
import { LogMasks } from './log-masks.ts';
import { LogPolling } from './log-polling.ts';
import { LogReader } from './log-reader.ts';
import { LogStore } from './log-store.ts';
import { LogsController } from './logs.controller.ts';
import { RecordedInputs } from './recorded-inputs.ts';
import { RunHistory } from './storage/run-history.ts';

@Module({
  imports: [CamerasModule],
  controllers: [LogsController],
  providers: [CameraLog, LogActivity, LogMasks, LogPolling, LogReader, LogStore, RecordedInputs, RunHistory],
  exports: [CameraLog, LogActivity, LogPolling, LogStore, RecordedInputs],
})
export class LogsModule {}
