import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Injectable, type BeforeApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Config } from './config.ts';
import { within } from './deadline.ts';
import { Problem } from './http/problem.ts';
import { Log } from './log.ts';

/** What every role answers, outside the API's prefix. */
export const PROBES = ['/healthz', '/readyz', '/metrics'];
const GRACE_MS = 5000;

/** Keeps all but the probes out of a process without the role `api`, and lets requests finish at shutdown. */
@Injectable()
export class FrontDoor implements OnModuleInit, BeforeApplicationShutdown {
  private readonly underWay = new Set<ServerResponse>();

  constructor(
    private readonly http: HttpAdapterHost,
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const servesApi = this.config.has('api');
    this.http.httpAdapter.getInstance<FastifyInstance>().addHook('onRequest', (request, { raw }, done) => {
      this.underWay.add(raw.once('close', () => this.underWay.delete(raw)));
      if (servesApi || PROBES.includes(request.routeOptions.url ?? '')) return done();
      done(
        new Problem(404, `This process does not have the role api. It answers only ${PROBES.join(', ')}.`),
      );
    });
  }

  async beforeApplicationShutdown(): Promise<void> {
    const answered = Promise.all([...this.underWay].map((response) => once(response, 'close')));
    await within(GRACE_MS, answered, 'late').catch(() =>
      this.log.info('cutting off the requests that have not ended', { count: this.underWay.size }),
    );
  }
}
