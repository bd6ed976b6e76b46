import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { DeploymentsModule } from '../deployments/index.ts';
import { DriversModule } from '../drivers/index.ts';
import { LogsModule } from '../logs/index.ts';
import { AgentInbox } from './agents/agent-inbox.ts';
import { AgentLog } from './agents/agent-log.ts';
import { Presence } from './agents/presence.ts';
import { ChangeLog } from './change-log.ts';
import { LogIntake } from './intake/log-intake.ts';
import { LogPolling } from './log-polling.ts';
import { Senders } from './syslog/senders.ts';
import { SyslogLog } from './syslog/syslog-log.ts';
import { SyslogReceiver } from './syslog/syslog-receiver.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, DriversModule, LogsModule],
  providers: [
    AgentInbox,
    AgentLog,
    ChangeLog,
    LogIntake,
    LogPolling,
    Presence,
    Senders,
    SyslogLog,
    SyslogReceiver,
  ],
})
export class IngestModule {}
