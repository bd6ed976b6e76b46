import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { AgentAccounts } from './agent-accounts.ts';
import { AgentInbox } from './agent-inbox.ts';
import { AgentLog } from './agent-log.ts';
import { AgentsController } from './agents.controller.ts';
import { Presence } from './presence.ts';

@Module({
  imports: [CamerasModule, LogsModule],
  controllers: [AgentsController],
  providers: [AgentAccounts, AgentInbox, AgentLog, Presence],
})
export class AgentsModule {}
