import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  announcedBytes,
  Config,
  RateLimit,
  Slots,
  tooMany,
  USUAL_BODY_BYTES,
  whenReplyEnds,
} from '../platform/index.ts';
import type { Owner } from './sessions.ts';

const STREAM = /\/(events|tail|export)$/;

/** What one user or token may ask of this process, so that none can crowd the others out. */
@Injectable()
export class CallerLimits {
  private readonly rate: RateLimit;
  private readonly slots = { requests: new Slots(500), streams: new Slots(50), uploads: new Slots(4) };

  constructor(config: Config) {
    this.rate = new RateLimit(config.settings.requestsPerSecond);
  }

  /** Throws a 429, or counts the request until its reply has ended. */
  admit({ userName, tokenSha256 }: Owner, request: FastifyRequest, reply: FastifyReply): void {
    const caller = userName === null ? `token ${tokenSha256 ?? ''}` : `user ${userName}`;
    const wait = this.rate.take(caller);
    if (wait > 0) throw tooMany(`You are sending more than ${this.rate.perSecond} requests a second.`, wait);

    const isStream = request.method === 'GET' && STREAM.test(request.routeOptions.url ?? '');
    const kind = isStream ? 'streams' : announcedBytes(request) > USUAL_BODY_BYTES ? 'uploads' : 'requests';
    const giveBack = this.slots[kind].take(caller);
    if (!giveBack) throw tooMany(`You have ${this.slots[kind].most} ${kind} in progress already.`, 5);
    whenReplyEnds(reply, giveBack);
  }
}
