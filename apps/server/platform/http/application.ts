import {
  StandardSchemaValidationPipe,
  type DynamicModule,
  type NestApplicationOptions,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import type { Log } from '../log.ts';
import { serveDashboard } from './dashboard.ts';
import { describeApi, prefixRoutes } from './openapi.ts';
import { Problem, ProblemFilter } from './problem.ts';

const MAX_BODY_BYTES = 16 * 1024 * 1024;
const FAULTS_SHOWN = 10;

interface Issue {
  message: string;
  path?: readonly (PropertyKey | { key: PropertyKey })[] | undefined;
}

function invalidRequest(issues: readonly Issue[]): Problem {
  const faults = issues.slice(0, FAULTS_SHOWN).map(({ message, path = [] }) => {
    const field = path.map((part) => String(typeof part === 'object' ? part.key : part)).join('.');
    return field ? `${field}: ${message}` : message;
  });
  return new Problem(400, `The request is not valid: ${faults.join('; ')}`);
}

/** The HTTP side of the server: prefix, validation, problem documents and the OpenAPI document. */
export async function createApplication(root: DynamicModule, log: Log): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({
    bodyLimit: MAX_BODY_BYTES,
    forceCloseConnections: true,
    requestTimeout: 60_000,
    routerOptions: { maxParamLength: 2048 },
  });
  const options: NestApplicationOptions = { logger: false, abortOnError: false };
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, options);
  prefixRoutes(app);
  app.useGlobalFilters(new ProblemFilter(log));
  app.useGlobalPipes(new StandardSchemaValidationPipe({ exceptionFactory: invalidRequest }));

  const fastify = adapter.getInstance();
  // PostgreSQL cannot compare a NUL, so a name that holds one would be a server error and not a refusal.
  fastify.addHook('onRequest', (request, _reply, done) => {
    done(request.url.includes('%00') ? new Problem(400, 'The address holds a NUL character.') : undefined);
  });
  let openApi: OpenAPIObject | undefined;
  fastify.get('/api/openapi.json', () => (openApi ??= describeApi(app)));
  serveDashboard(fastify);
  return app;
}
