import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { DeploymentsModule } from '../deployments/index.ts';
import { DriversModule } from '../drivers/index.ts';
import { InsightsModule } from '../insights/index.ts';
import { RolloutsModule } from '../rollouts/index.ts';
import { TemplatesModule } from '../templates/index.ts';
import { BulkActions } from './bulk-actions.ts';
import { CameraRemovals } from './camera-removals.ts';
import { CamerasController } from './cameras.controller.ts';
import { FleetController } from './fleet.controller.ts';
import { TemplateRemovalController } from './template-removal.controller.ts';
import { TemplateRemoval } from './template-removal.ts';
import { VariableChangesController } from './variable-changes.controller.ts';
import { VariableChanges } from './variable-changes.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, DriversModule, InsightsModule, RolloutsModule, TemplatesModule],
  controllers: [CamerasController, FleetController, TemplateRemovalController, VariableChangesController],
  providers: [BulkActions, CameraRemovals, TemplateRemoval, VariableChanges],
})
export class FleetModule {}
