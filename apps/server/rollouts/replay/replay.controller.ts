import { Body, Controller, Post } from '@nestjs/common';
import { Replay, ReplayRequest } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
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
  replay(@Caller() actor: Actor, @Body({ schema: ReplayRequest }) request: ReplayRequest): Promise<Replay> {
    return this.replays.replay(actor, request);
  }
}
