import { Module } from '@nestjs/common';
import { AgentCallsModule } from '../agents/agent-calls.ts';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { WebhooksModule } from '../webhooks/webhooks.module.ts';
import { Absentees } from './absentees.ts';
import { Conductor } from './conductor.ts';
import { CameraVisits } from './health/camera-visits.ts';
import { Evidence } from './health/evidence.ts';
import { HealthGate } from './health/health-gate.ts';
import { Observations } from './health/observations.ts';
import { Launcher } from './launcher.ts';
import { LiveProgress } from './live-progress.ts';
import { MemberValues } from './member-values.ts';
import { Newcomers } from './newcomers.ts';
import { Releases } from './releases.ts';
import { ReplayController } from './replay/replay.controller.ts';
import { Replays } from './replay/replays.ts';
import { RolloutsController } from './rollouts.controller.ts';
import { Rollouts } from './rollouts.ts';

@Module({
  imports: [AgentCallsModule, CamerasModule, DeploymentsModule, LogsModule, WebhooksModule],
  controllers: [ReplayController, RolloutsController],
  providers: [
    Absentees,
    CameraVisits,
    Conductor,
    Evidence,
    HealthGate,
    Launcher,
    LiveProgress,
    MemberValues,
    Newcomers,
    Observations,
    Releases,
    Replays,
    Rollouts,
  ],
})
export class RolloutsModule {}
