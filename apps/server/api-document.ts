import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import { describeApi, prefixRoutes, type Platform } from './platform/index.ts';
import { ServerModule } from './server.module.ts';

/** The OpenAPI document, without a server. A preview reads the routes and constructs nothing. */
export async function apiDocument(): Promise<OpenAPIObject> {
  const root = ServerModule.on({} as Platform);
  const app = await NestFactory.create(root, new FastifyAdapter(), { preview: true, logger: ['error'] });
  prefixRoutes(app);
  return describeApi(app);
}
