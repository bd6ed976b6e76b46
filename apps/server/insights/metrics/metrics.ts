import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import { Config, errorMessage, Log, within } from '../../platform/index.ts';
import { FleetReadings } from './fleet-readings.ts';
import { ProcessReadings } from './process-readings.ts';
import { addReading } from './readings.ts';

const READ_DEADLINE_MS = 4000;

/** Prometheus metrics. No label holds a camera, a user or an address, so their number does not grow with the fleet. */
@Injectable()
export class Metrics implements OnModuleInit {
  readonly registry = new Registry();

  constructor(
    private readonly http: HttpAdapterHost,
    private readonly log: Log,
    config: Config,
    own: ProcessReadings,
    fleet: FleetReadings,
  ) {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 50 });
    for (const reading of [...own.all, ...(config.has('api') ? fleet.all : [])]) {
      const read = (): ReturnType<typeof reading.read> =>
        within(READ_DEADLINE_MS, Promise.resolve(reading.read()), 'no answer in time');
      addReading(this.registry, { ...reading, read }, (error) =>
        log.warn('a metric was not read', { metric: reading.name, error: errorMessage(error) }),
      );
    }
  }

  onModuleInit(): void {
    const durations = new Histogram({
      name: 'camfleet_http_request_seconds',
      help: 'Time taken to answer, by route and class of status.',
      labelNames: ['method', 'route', 'status'],
      buckets: [0.01, 0.05, 0.25, 1, 5, 30],
      registers: [this.registry],
    });
    this.http.httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (request, reply, done) => {
      // The route's pattern, never the address that was asked for.
      const { url } = request.routeOptions;
      const labels = { method: url === undefined ? 'any' : request.method, route: url ?? 'unknown' };
      const { statusCode, elapsedTime } = reply;
      durations.observe({ ...labels, status: `${Math.floor(statusCode / 100)}xx` }, elapsedTime / 1000);
      this.log.debug('answered a request', { ...labels, status: statusCode, ms: Math.round(elapsedTime) });
      done();
    });
  }
}
