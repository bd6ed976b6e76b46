import { Module } from '@nestjs/common';
import { CameraLog } from './camera-log.ts';
import { LogReader } from './log-reader.ts';
import { LogStore } from './log-store.ts';
import { LogsController } from './logs.controller.ts';

@Module({
  controllers: [LogsController],
  providers: [CameraLog, LogReader, LogStore],
  exports: [CameraLog, LogStore],
})
export class LogsModule {}
