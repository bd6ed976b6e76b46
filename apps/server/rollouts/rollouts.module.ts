import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { WebhooksModule } from '../webhooks/webhooks.module.ts';
import { Absentees } from './absentees.ts';
import { Conductor } from './conductor.ts';
import { HealthGate } from './health/health-gate.ts';
import { Launcher } from './launcher.ts';
import { LiveProgress } from './live-progress.ts';
import { Newcomers } from './newcomers.ts';
import { Releases } from './releases.ts';
import { ReplayController } from './replay/replay.controller.ts';
import { Replays } from './replay/replays.ts';
import { RolloutsController } from './rollouts.controller.ts';
import { Rollouts } from './rollouts.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, LogsModule, WebhooksModule],
  controllers: [ReplayController, RolloutsController],
  providers: [
    Absentees,
    Conductor,
    HealthGate,
    Launcher,
    LiveProgress,
    Newcomers,
    Releases,
    Replays,
    Rollouts,
  ],
})
export class RolloutsModule {}
