import { Body, Controller, Param, Post } from '@nestjs/common';
import { Adopted, AdoptionRequest } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { Adoption } from './adoption.ts';

@Controller('cameras/:name')
export class AdoptionController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly adoption: Adoption,
  ) {}

  @Post('adopt')
  @Endpoint({
    role: 'operator',
    summary: 'Turn the task files on a camera into a template',
    returns: Adopted,
  })
  async adopt(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AdoptionRequest }) request: AdoptionRequest,
  ): Promise<Adopted> {
    return this.adoption.adopt(actor, await this.cameras.named(name), request);
  }
}
