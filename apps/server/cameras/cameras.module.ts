import { Module } from '@nestjs/common';
import { VariablesModule } from '../variables/variables.module.ts';
import { CameraLinks } from './camera-links.ts';
import { CameraLookup } from './camera-lookup.ts';
import { CameraStore } from './camera-store.ts';
import { CameraViews } from './camera-views.ts';
import { CamerasController } from './cameras.controller.ts';
import { Enrolment } from './enrolment.ts';
import { Inventory } from './inventory.ts';
import { CameraImporter } from './lists/camera-importer.ts';
import { ListsController } from './lists/lists.controller.ts';

@Module({
  imports: [VariablesModule],
  controllers: [CamerasController, ListsController],
  providers: [CameraImporter, CameraLinks, CameraLookup, CameraStore, CameraViews, Enrolment, Inventory],
  exports: [CameraLinks, CameraLookup],
})
export class CamerasModule {}
