import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { ExplainController } from './explain.controller.ts';
import { Explainer } from './explainer.ts';
import { TaskHistory } from './task-history.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, LogsModule],
  controllers: [ExplainController],
  providers: [Explainer, TaskHistory],
})
export class ExplainModule {}
