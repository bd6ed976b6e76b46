import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { DriversModule } from '../drivers/index.ts';
import { LogsModule } from '../logs/index.ts';
import { NotificationsModule } from '../notifications/index.ts';
import { TemplatesModule } from '../templates/index.ts';
import { AdoptionController } from './adoption/adoption.controller.ts';
import { Adoption } from './adoption/adoption.ts';
import { CameraEdits } from './adoption/keep/camera-edits.ts';
import { EditKeeper } from './adoption/keep/edit-keeper.ts';
import { AgentInstallController } from './agent-install/agent-install.controller.ts';
import { AgentInstaller } from './agent-install/agent-installer.ts';
import { ContentUpgrade } from './content/content-upgrade.ts';
import { DeployedSecrets } from './content/deployed-secrets.ts';
import { FileContents } from './content/file-contents.ts';
import { FixedValues } from './content/fixed-values.ts';
import { HeldTemplates } from './content/held-templates.ts';
import { OutdatedChecks } from './content/outdated-checks.ts';
import { TaskHistory } from './content/task-history.ts';
import { DeploymentsController } from './deployments.controller.ts';
import { Deployments } from './deployments.ts';
import { DriftWatch } from './drift/drift-watch.ts';
import { HeartbeatDrift } from './drift/heartbeat-drift.ts';
import { Repairs } from './drift/repairs.ts';
import { Abandonment } from './execution/abandonment.ts';
import { CameraLeases } from './execution/camera-leases.ts';
import { DeploymentQueue } from './execution/deployment-queue.ts';
import { DeploymentWorker } from './execution/deployment-worker.ts';
import { RunnerChanges } from './execution/runner-change.ts';
import { DesiredState } from './planning/desired-state.ts';
import { Planner } from './planning/planner.ts';
import { Targets } from './planning/targets.ts';

const exported = [
  DeployedSecrets,
  DeploymentQueue,
  Deployments,
  DeploymentWorker,
  DesiredState,
  DriftWatch,
  FileContents,
  FixedValues,
  HeartbeatDrift,
  HeldTemplates,
  Targets,
  TaskHistory,
];

@Module({
  imports: [CamerasModule, DriversModule, LogsModule, NotificationsModule, TemplatesModule],
  controllers: [AdoptionController, AgentInstallController, DeploymentsController],
  providers: [
    ...exported,
    Abandonment,
    Adoption,
    AgentInstaller,
    CameraEdits,
    CameraLeases,
    ContentUpgrade,
    EditKeeper,
    OutdatedChecks,
    Planner,
    Repairs,
    RunnerChanges,
  ],
  exports: exported,
})
export class DeploymentsModule {}
