import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { VariablesModule } from '../variables/variables.module.ts';
import { BulkActions } from './bulk-actions.ts';
import { CameraInsight } from './camera-insight.ts';
import { FleetViews } from './fleet-views.ts';
import { FleetController } from './fleet.controller.ts';
import { InsightController } from './insight.controller.ts';
import { VariableChangesController } from './variable-changes.controller.ts';
import { VariableChanges } from './variable-changes.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, VariablesModule],
  controllers: [FleetController, InsightController, VariableChangesController],
  providers: [BulkActions, CameraInsight, FleetViews, VariableChanges],
})
export class FleetModule {}
