import { Body, Controller, Param, Post } from '@nestjs/common';
import { Adopted, AdoptionRequest, KeepRequest, Kept } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { Adoption } from './adoption.ts';
import { Keeping } from './keep/keeping.ts';

@Controller('cameras/:name')
export class AdoptionController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly adoption: Adoption,
    private readonly keeping: Keeping,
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

  @Post('keep')
  @Endpoint({
    role: 'operator',
    summary: 'Keep a file that was edited on a camera as a new version of its template',
    returns: Kept,
  })
  async keep(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: KeepRequest }) request: KeepRequest,
  ): Promise<Kept> {
    return this.keeping.keep(actor, await this.cameras.named(name), request);
  }
}
