import { Module } from '@nestjs/common';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { RolloutsController } from './rollouts.controller.ts';
import { Rollouts } from './rollouts.ts';

@Module({ imports: [DeploymentsModule], controllers: [RolloutsController], providers: [Rollouts] })
export class RolloutsModule {}
