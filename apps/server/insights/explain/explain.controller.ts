import { Controller, Get, Param, Query } from '@nestjs/common';
import { EventExplanation, ExplainQuery } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { Explainer } from './explainer.ts';

@Controller('cameras/:name/explanation')
export class ExplainController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly explainer: Explainer,
  ) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'Say why an event did or did not run', returns: EventExplanation })
  async explain(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: ExplainQuery }) query: ExplainQuery,
  ): Promise<EventExplanation> {
    return this.explainer.explain(await this.cameras.named(actor, name), query);
  }
}
