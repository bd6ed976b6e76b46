import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/cameras.module.ts';
import { DeploymentsModule } from '../deployments/deployments.module.ts';
import { TemplatesModule } from '../templates/templates.module.ts';
import { AdoptionController } from './adoption.controller.ts';
import { Adoption } from './adoption.ts';

@Module({
  imports: [CamerasModule, DeploymentsModule, TemplatesModule],
  controllers: [AdoptionController],
  providers: [Adoption],
})
export class AdoptionModule {}
