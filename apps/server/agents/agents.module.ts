import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { AgentAccounts } from './agent-accounts.ts';
import { AgentCallsModule } from './agent-calls.ts';
import { AgentInbox } from './agent-inbox.ts';
import { AgentLog } from './agent-log.ts';
import { AgentsController } from './agents.controller.ts';
import { AgentInstaller } from './install/agent-installer.ts';
import { Presence } from './presence.ts';

@Module({
  imports: [AgentCallsModule, CamerasModule, DeploymentsModule, LogsModule],
  controllers: [AgentsController],
  providers: [AgentAccounts, AgentInbox, AgentInstaller, AgentLog, Presence],
})
export class AgentsModule {}
