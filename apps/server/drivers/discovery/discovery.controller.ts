import { Body, Controller, Post } from '@nestjs/common';
import { Discovered, DiscoveryRequest } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { Discovery } from './discovery.ts';

@Controller('cameras')
export class DiscoveryController {
  constructor(private readonly discovery: Discovery) {}

  @Post('discover')
  @Endpoint({ role: 'admin', summary: 'Look for cameras in a range of addresses', returns: Discovered })
  discover(
    @Caller() actor: Actor,
    @Body({ schema: DiscoveryRequest }) request: DiscoveryRequest,
  ): Promise<Discovered> {
    return this.discovery.search(actor, request);
  }
}
