import { Body, Controller, Get, Headers, Param, Post, Query, Res } from '@nestjs/common';
import { ApiHeader, ApiProduces } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import {
  IdempotencyKey,
  NewRollout,
  Rollout,
  RolloutEventsQuery,
  RolloutEvidence,
  RolloutList,
  RolloutPreview,
  RolloutSummary,
  RowNumber,
} from '#contracts';
import { Caller, type Actor } from '../access/index.ts';
import { Endpoint, Problem } from '../platform/index.ts';
import { Evidence } from './health/evidence.ts';
import { LiveProgress } from './live-progress.ts';
import { RolloutStarter } from './rollout-starter.ts';
import { Rollouts } from './rollouts.ts';

const Id = (): ParameterDecorator => Param('id', { schema: RowNumber });
const Command = (summary: string): MethodDecorator =>
  Endpoint({ role: 'operator', summary, returns: Rollout });

@Controller('rollouts')
export class RolloutsController {
  constructor(
    private readonly rollouts: Rollouts,
    private readonly starter: RolloutStarter,
    private readonly evidence: Evidence,
    private readonly live: LiveProgress,
  ) {}

  @Post()
  @Endpoint({ role: 'operator', summary: 'Start a rollout', returns: Rollout, status: 201 })
  @ApiHeader({ name: 'idempotency-key', required: false, description: 'A repeat returns the first rollout.' })
  async start(
    @Caller() actor: Actor,
    @Body({ schema: NewRollout }) rollout: NewRollout,
    @Headers('idempotency-key') header?: string,
  ): Promise<Rollout> {
    const { idempotencyKey = header } = rollout;
    if (header !== undefined && (header !== idempotencyKey || !IdempotencyKey.safeParse(header).success)) {
      throw new Problem(
        400,
        'Idempotency-Key must have 1 to 200 characters, and agree with any key in the body.',
      );
    }
    return this.rollouts.one(await this.starter.start(actor, { ...rollout, idempotencyKey }));
  }

  @Post('preview')
  @Endpoint({
    role: 'operator',
    summary: 'Show the waves and settings that a rollout would have',
    returns: RolloutPreview,
  })
  preview(
    @Caller() actor: Actor,
    @Body({ schema: NewRollout }) rollout: NewRollout,
  ): Promise<RolloutPreview> {
    return this.starter.preview(actor, rollout);
  }

  @Get()
  @Endpoint({
    role: 'viewer',
    summary: 'List the last 100 rollouts and all that have not ended, newest first',
    returns: RolloutList,
  })
  list(): Promise<RolloutList> {
    return this.rollouts.list();
  }

  @Get(':id')
  @Endpoint({ role: 'viewer', summary: 'Get a rollout with each of its cameras', returns: Rollout })
  one(@Id() id: number): Promise<Rollout> {
    return this.rollouts.one(id);
  }

  @Get(':id/summary')
  @Endpoint({ role: 'viewer', summary: "Get a rollout's state and counts", returns: RolloutSummary })
  summary(@Id() id: number): Promise<RolloutSummary> {
    return this.rollouts.summary(id);
  }

  @Get(':id/evidence')
  @Endpoint({
    role: 'viewer',
    summary: 'Show what a rollout changed, and its cameras before and after',
    returns: RolloutEvidence,
  })
  showEvidence(@Id() id: number): Promise<RolloutEvidence> {
    return this.evidence.of(id);
  }

  @Post(':id/check')
  @Endpoint({
    role: 'operator',
    summary: 'Check the changed cameras now, and show the evidence',
    returns: RolloutEvidence,
  })
  check(@Caller() actor: Actor, @Id() id: number): Promise<RolloutEvidence> {
    return this.evidence.check(actor, id);
  }

  @Get(':id/events')
  @Endpoint({
    role: 'viewer',
    summary: 'Follow a rollout: server-sent events progress, cameras and end',
    status: 200,
  })
  @ApiProduces('text/event-stream')
  @ApiHeader({ name: 'last-event-id', required: false })
  events(
    @Id() id: number,
    @Query({ schema: RolloutEventsQuery }) { cameras }: RolloutEventsQuery,
    @Res() reply: FastifyReply,
    @Headers('last-event-id') lastEventId?: string,
  ): Promise<void> {
    return this.live.stream({ id, cameras: cameras === 'true', lastEventId }, reply);
  }

  @Post(':id/pause')
  @Command('Pause: start no more cameras')
  pause(@Caller() actor: Actor, @Id() id: number): Promise<Rollout> {
    return this.rollouts.command(actor, id, 'pause');
  }

  @Post(':id/resume')
  @Command('Continue after a pause, and accept what caused it')
  resume(@Caller() actor: Actor, @Id() id: number): Promise<Rollout> {
    return this.rollouts.command(actor, id, 'resume');
  }

  @Post(':id/approve')
  @Command('Let the next wave begin')
  approve(@Caller() actor: Actor, @Id() id: number): Promise<Rollout> {
    return this.rollouts.command(actor, id, 'approve');
  }

  @Post(':id/cancel')
  @Command('End a rollout, and leave its cameras as they are')
  cancel(@Caller() actor: Actor, @Id() id: number): Promise<Rollout> {
    return this.rollouts.command(actor, id, 'cancel');
  }

  @Post(':id/retry')
  @Command('Try the failed and the skipped cameras again')
  retry(@Caller() actor: Actor, @Id() id: number): Promise<Rollout> {
    return this.rollouts.command(actor, id, 'retry');
  }

  @Post(':id/rollback')
  @Command('Restore the files that each camera had')
  rollback(@Caller() actor: Actor, @Id() id: number): Promise<Rollout> {
    return this.rollouts.command(actor, id, 'rollback');
  }
}
