import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { TemplatesModule } from '../templates/templates.module.ts';
import { VariablesModule } from '../variables/variables.module.ts';
import { AdoptionController } from './adoption.controller.ts';
import { Adoption } from './adoption.ts';
import { CameraEdits } from './keep/camera-edits.ts';
import { Keeping } from './keep/keeping.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, TemplatesModule, VariablesModule],
  controllers: [AdoptionController],
  providers: [Adoption, CameraEdits, Keeping],
})
export class AdoptionModule {}
