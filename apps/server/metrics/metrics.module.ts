import { Module } from '@nestjs/common';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { LogsModule } from '../logs/logs.module.ts';
import { FleetReadings } from './fleet-readings.ts';
import { MetricsController } from './metrics.controller.ts';
import { Metrics } from './metrics.ts';
import { ProcessReadings } from './process-readings.ts';

@Module({
  imports: [DeploymentsModule, LogsModule],
  controllers: [MetricsController],
  providers: [FleetReadings, Metrics, ProcessReadings],
})
export class MetricsModule {}
