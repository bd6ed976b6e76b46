import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { CameraActions } from './actions/camera-actions.ts';
import { CareController } from './actions/care.controller.ts';
import { AgentAccounts } from './agents/agent-accounts.ts';
import { AgentRecords } from './agents/agent-records.ts';
import { AgentsController } from './agents/agents.controller.ts';
import { CameraConnections } from './camera-connections.ts';
import { CgiDriver } from './cgi/cgi-driver.ts';
import { DiscoveryController } from './discovery/discovery.controller.ts';
import { Discovery } from './discovery/discovery.ts';
import { Drivers } from './drivers.ts';
import { Enrolment } from './enrolment.ts';
import { AgentCalls } from './mqtt/agent-calls.ts';
import { MqttDriver } from './mqtt/mqtt-driver.ts';

const exported = [AgentAccounts, AgentCalls, AgentRecords, CameraActions, Drivers, Enrolment];

@Module({
  imports: [CamerasModule],
  controllers: [AgentsController, CareController, DiscoveryController],
  providers: [...exported, CameraConnections, CgiDriver, Discovery, MqttDriver],
  exports: exported,
})
export class DriversModule {}
