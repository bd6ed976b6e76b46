import { Module } from '@nestjs/common';
import { LogsModule } from '../logs/logs.module.ts';
import { Senders } from './senders.ts';
import { SyslogLog } from './syslog-log.ts';
import { SyslogReceiver } from './syslog-receiver.ts';

@Module({ imports: [LogsModule], providers: [Senders, SyslogLog, SyslogReceiver] })
export class SyslogModule {}
