import { Module } from '@nestjs/common';
import { AgentCallsModule } from '../agents/agent-calls.ts';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { TemplatesModule } from '../templates/templates.module.ts';
import { VariablesModule } from '../variables/variables.module.ts';
import { WebhooksModule } from '../webhooks/webhooks.module.ts';
import { Abandonment } from './abandonment.ts';
import { Claims } from './claims.ts';
import { CameraLock } from './camera-lock.ts';
import { ContentUpgrade } from './content-upgrade.ts';
import { Deliveries } from './deliveries.ts';
import { DeploymentQueue } from './deployment-queue.ts';
import { DeploymentWorker } from './deployment-worker.ts';
import { DeploymentsController } from './deployments.controller.ts';
import { Deployments } from './deployments.ts';
import { DesiredState } from './desired-state.ts';
import { DriftWatch } from './drift-watch.ts';
import { FileContents } from './file-contents.ts';
import { FixedValues } from './fixed-values.ts';
import { Handover } from './handover.ts';
import { OutdatedChecks } from './outdated-checks.ts';
import { Planner } from './planner.ts';
import { Repairs } from './repairs.ts';
import { Targets } from './targets.ts';

@Module({
  imports: [AgentCallsModule, CamerasModule, LogsModule, TemplatesModule, VariablesModule, WebhooksModule],
  controllers: [DeploymentsController],
  providers: [
    Abandonment,
    Claims,
    ContentUpgrade,
    CameraLock,
    Deliveries,
    Handover,
    DeploymentQueue,
    Deployments,
    DeploymentWorker,
    DesiredState,
    DriftWatch,
    FileContents,
    FixedValues,
    OutdatedChecks,
    Planner,
    Repairs,
    Targets,
  ],
  exports: [
    CameraLock,
    Deliveries,
    DeploymentQueue,
    DeploymentWorker,
    DesiredState,
    DriftWatch,
    FileContents,
    FixedValues,
    Handover,
    Targets,
  ],
})
export class DeploymentsModule {}
