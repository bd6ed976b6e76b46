import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { TemplatesModule } from '../templates/templates.module.ts';
import { ExplainController } from './explain.controller.ts';
import { Explainer } from './explainer.ts';
import { TaskHistory } from './task-history.ts';

@Module({
  imports: [CamerasModule, LogsModule, TemplatesModule],
  controllers: [ExplainController],
  providers: [Explainer, TaskHistory],
})
export class ExplainModule {}
