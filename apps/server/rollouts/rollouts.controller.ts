import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { NewRollout, Rollout, RolloutList, RolloutSummary, RowNumber } from '#contracts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { Rollouts } from './rollouts.ts';

@Controller('rollouts')
export class RolloutsController {
  constructor(private readonly rollouts: Rollouts) {}

  @Post()
  @Endpoint({ role: 'operator', summary: 'Start a rollout', returns: Rollout, status: 201 })
  start(@Caller() actor: Actor, @Body({ schema: NewRollout }) rollout: NewRollout): Promise<Rollout> {
    return this.rollouts.start(actor, rollout);
  }

  @Get()
  @Endpoint({ role: 'viewer', summary: 'List the last 100 rollouts, newest first', returns: RolloutList })
  list(): Promise<RolloutList> {
    return this.rollouts.list();
  }

  @Get(':id')
  @Endpoint({ role: 'viewer', summary: 'Get a rollout with each of its cameras', returns: Rollout })
  one(@Param('id', { schema: RowNumber }) id: number): Promise<Rollout> {
    return this.rollouts.one(id);
  }

  @Get(':id/summary')
  @Endpoint({ role: 'viewer', summary: "Get a rollout's state and counts", returns: RolloutSummary })
  summary(@Param('id', { schema: RowNumber }) id: number): Promise<RolloutSummary> {
    return this.rollouts.summary(id);
  }
}
