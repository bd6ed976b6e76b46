import { Body, Controller, Param, Post } from '@nestjs/common';
import { Adopted, AdoptionRequest, KeepRequest, Kept } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { Adoption } from './adoption.ts';
import { EditKeeper } from './keep/edit-keeper.ts';

@Controller('cameras/:name')
export class AdoptionController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly adoption: Adoption,
    private readonly keeping: EditKeeper,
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
    return this.adoption.adopt(actor, await this.cameras.named(actor, name), request);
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
    return this.keeping.keep(actor, await this.cameras.named(actor, name), request);
  }
}
