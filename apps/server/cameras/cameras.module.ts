import { Module } from '@nestjs/common';
import { CameraLinks } from './camera-links.ts';
import { CameraLookup } from './camera-lookup.ts';
import { CameraStore } from './camera-store.ts';
import { CameraViews } from './camera-views.ts';
import { CamerasController } from './cameras.controller.ts';
import { Enrolment } from './enrolment.ts';
import { Inventory } from './inventory.ts';

@Module({
  controllers: [CamerasController],
  providers: [CameraLinks, CameraLookup, CameraStore, CameraViews, Enrolment, Inventory],
  exports: [CameraLinks, CameraLookup, CameraStore, Enrolment],
})
export class CamerasModule {}
