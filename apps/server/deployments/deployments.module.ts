import { Module } from '@nestjs/common';
import { AgentCallsModule } from '../agents/agent-calls.ts';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { TemplatesModule } from '../templates/templates.module.ts';
import { WebhooksModule } from '../webhooks/webhooks.module.ts';
import { Claims } from './claims.ts';
import { CameraLock } from './camera-lock.ts';
import { Deliveries } from './deliveries.ts';
import { DeploymentQueue } from './deployment-queue.ts';
import { DeploymentWorker } from './deployment-worker.ts';
import { DeploymentsController } from './deployments.controller.ts';
import { Deployments } from './deployments.ts';
import { DesiredState } from './desired-state.ts';
import { DriftWatch } from './drift-watch.ts';
import { Handover } from './handover.ts';
import { Planner } from './planner.ts';
import { Targets } from './targets.ts';

@Module({
  imports: [AgentCallsModule, CamerasModule, LogsModule, TemplatesModule, WebhooksModule],
  controllers: [DeploymentsController],
  providers: [
    Claims,
    CameraLock,
    Deliveries,
    Handover,
    DeploymentQueue,
    Deployments,
    DeploymentWorker,
    DesiredState,
    DriftWatch,
    Planner,
    Targets,
  ],
  exports: [
    CameraLock,
    Deliveries,
    DeploymentQueue,
    DeploymentWorker,
    DesiredState,
    DriftWatch,
    Handover,
    Targets,
  ],
})
export class DeploymentsModule {}
