import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { DeploymentsModule } from '../deployments/index.ts';
import { DriversModule } from '../drivers/index.ts';
import { LogsModule } from '../logs/index.ts';
import { NotificationsModule } from '../notifications/index.ts';
import { ContinuousRollouts } from './continuous-rollouts.ts';
import { CameraVisits } from './health/camera-visits.ts';
import { Evidence } from './health/evidence.ts';
import { HealthChecks } from './health/health-checks.ts';
import { Observations } from './health/observations.ts';
import { LiveProgress } from './live-progress.ts';
import { MemberValues } from './member-values.ts';
import { OfflineCameras } from './offline-cameras.ts';
import { Releases } from './releases.ts';
import { ReplayController } from './replay/replay.controller.ts';
import { Replays } from './replay/replays.ts';
import { RolloutRunner } from './rollout-runner.ts';
import { RolloutStarter } from './rollout-starter.ts';
import { RolloutsController } from './rollouts.controller.ts';
import { Rollouts } from './rollouts.ts';

const exported = [Rollouts];

@Module({
  imports: [CamerasModule, DeploymentsModule, DriversModule, LogsModule, NotificationsModule],
  controllers: [ReplayController, RolloutsController],
  providers: [
    ...exported,
    CameraVisits,
    ContinuousRollouts,
    Evidence,
    HealthChecks,
    LiveProgress,
    MemberValues,
    Observations,
    OfflineCameras,
    Releases,
    Replays,
    RolloutRunner,
    RolloutStarter,
  ],
  exports: exported,
})
export class RolloutsModule {}
