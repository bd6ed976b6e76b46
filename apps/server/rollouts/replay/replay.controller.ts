import { Body, Controller, Post } from '@nestjs/common';
import { Replay, ReplayRequest } from '#contracts';
import { Endpoint } from '../../platform/http/endpoint.ts';
import { Replays } from './replays.ts';

@Controller('replay')
export class ReplayController {
  constructor(private readonly replays: Replays) {}

  @Post()
  @Endpoint({
    role: 'operator',
    summary: "Run a version against edge cameras' recorded inputs",
    returns: Replay,
  })
  replay(@Body({ schema: ReplayRequest }) request: ReplayRequest): Promise<Replay> {
    return this.replays.replay(request);
  }
}
