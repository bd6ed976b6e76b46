import { Injectable, type BeforeApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Config } from './config.ts';
import { within } from './deadline.ts';
import { Problem } from './http/problem.ts';
import { whenReplyEnds } from './http/reply-end.ts';
import { Log } from './log.ts';

/** What every role answers, outside the API's prefix. */
export const PROBES = ['/healthz', '/readyz', '/metrics'];
const GRACE_MS = 5000;

/** Keeps all but the probes out of a process without the role `api`, and lets requests finish at shutdown. */
@Injectable()
export class FrontDoor implements OnModuleInit, BeforeApplicationShutdown {
  private readonly underWay = new Set<Promise<void>>();

  constructor(
    private readonly http: HttpAdapterHost,
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const servesApi = this.config.has('api');
    this.http.httpAdapter.getInstance<FastifyInstance>().addHook('onRequest', (request, reply, done) => {
      const ended = new Promise<void>((resolve) => whenReplyEnds(reply, resolve));
      this.underWay.add(ended);
      void ended.then(() => this.underWay.delete(ended));
      if (servesApi || PROBES.includes(request.routeOptions.url ?? '')) return done();
      done(
        new Problem(404, `This process does not have the role api. It answers only ${PROBES.join(', ')}.`),
      );
    });
  }

  async beforeApplicationShutdown(): Promise<void> {
    await within(GRACE_MS, Promise.all(this.underWay), 'late').catch(() =>
      this.log.info('closing the requests that have not ended', { count: this.underWay.size }),
    );
  }
}
