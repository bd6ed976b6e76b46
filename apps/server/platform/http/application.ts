import {
  StandardSchemaValidationPipe,
  type DynamicModule,
  type NestApplicationOptions,
} from '@nestjs/common';
import fastifyCookie from '@fastify/cookie';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import type { Config } from '../config.ts';
import type { Log } from '../log.ts';
import { serveDashboard } from './dashboard.ts';
import { createListener } from './listener.ts';
import { describeApi, prefixRoutes } from './openapi.ts';
import { Problem, ProblemFilter } from './problem.ts';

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
export async function createApplication(
  root: DynamicModule,
  config: Config,
  log: Log,
): Promise<NestFastifyApplication> {
  const adapter = createListener(config, log);
  const options: NestApplicationOptions = { logger: false, abortOnError: false };
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, options);
  prefixRoutes(app);
  app.useGlobalFilters(new ProblemFilter(log));
  app.useGlobalPipes(new StandardSchemaValidationPipe({ exceptionFactory: invalidRequest }));

  const fastify = adapter.getInstance();
  let openApi: OpenAPIObject | undefined;
  fastify.get('/api/openapi.json', () => (openApi ??= describeApi(app)));
  await fastify.register(fastifyCookie);
  await serveDashboard(fastify);
  return app;
}
