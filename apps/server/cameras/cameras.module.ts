import { Module } from '@nestjs/common';
import { AgentCallsModule } from '../agents/agent-calls.ts';
import { VariablesModule } from '../variables/variables.module.ts';
import { CameraLinks } from './camera-links.ts';
import { CameraLookup } from './camera-lookup.ts';
import { CameraStore } from './camera-store.ts';
import { CameraViews } from './camera-views.ts';
import { CamerasController } from './cameras.controller.ts';
import { CameraCare } from './care/camera-care.ts';
import { CareController } from './care/care.controller.ts';
import { DiscoveryController } from './discovery/discovery.controller.ts';
import { Discovery } from './discovery/discovery.ts';
import { Enrolment } from './enrolment.ts';
import { Inventory } from './inventory.ts';
import { CameraImporter } from './lists/camera-importer.ts';
import { ListsController } from './lists/lists.controller.ts';

@Module({
  imports: [AgentCallsModule, VariablesModule],
  controllers: [CamerasController, CareController, DiscoveryController, ListsController],
  providers: [
    CameraCare,
    CameraImporter,
    CameraLinks,
    CameraLookup,
    CameraStore,
    CameraViews,
    Discovery,
    Enrolment,
    Inventory,
  ],
  exports: [CameraLinks, CameraLookup, CameraStore, Enrolment, Inventory],
})
export class CamerasModule {}
