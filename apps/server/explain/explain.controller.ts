import { Controller, Get, Param, Query } from '@nestjs/common';
import { EventExplanation, ExplainQuery } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Endpoint } from '../platform/http/endpoint.ts';
import { Explainer } from './explainer.ts';

@Controller('cameras/:name/explanation')
export class ExplainController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly explainer: Explainer,
  ) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'Say why an event did or did not run', returns: EventExplanation })
  async explain(
    @Param('name') name: string,
    @Query({ schema: ExplainQuery }) query: ExplainQuery,
  ): Promise<EventExplanation> {
    return this.explainer.explain(await this.cameras.named(name), query);
  }
}
