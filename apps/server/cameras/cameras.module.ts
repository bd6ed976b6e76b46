import { Module } from '@nestjs/common';
import { CameraSelection } from './camera-selection.ts';
import { CameraStore } from './camera-store.ts';
import { ContactRecords } from './contact-records.ts';
import { EnrolmentQueue } from './enrolment-queue.ts';
import { Inventory } from './inventory.ts';
import { CameraImporter } from './lists/camera-importer.ts';
import { ListsController } from './lists/lists.controller.ts';
import { VariableStore } from './variables/variable-store.ts';
import { VariablesController } from './variables/variables.controller.ts';
import { Variables } from './variables/variables.ts';

const exported = [CameraSelection, CameraStore, ContactRecords, Inventory, Variables, VariableStore];

@Module({
  controllers: [ListsController, VariablesController],
  providers: [...exported, CameraImporter, EnrolmentQueue],
  exports: exported,
})
export class CamerasModule {}
