import { STATUS_CODES } from 'node:http';
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ProblemDocument } from '#contracts';
import { Log } from '../log.ts';

/** A refusal whose message is meant for the user: what happened, where, and what to do. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly extra: Record<string, unknown> = {},
  ) {
    super(detail);
  }
}

/** The caller may try again after so many seconds. */
export function tooMany(what: string, retryAfterSeconds: number): Problem {
  const seconds = Math.max(1, Math.ceil(retryAfterSeconds));
  const wait = seconds < 120 ? `${seconds} s` : `${Math.ceil(seconds / 60)} minutes`;
  return new Problem(429, `${what} Try again in ${wait}.`, { retryAfterSeconds: seconds });
}

export function bodyTooLarge({ routeOptions: { bodyLimit } }: FastifyRequest): Problem {
  const limit = bodyLimit < 2 ** 20 ? `${bodyLimit / 2 ** 10} KiB` : `${bodyLimit / 2 ** 20} MiB`;
  return new Problem(413, `The body is over ${limit}, the limit for this route.`);
}

export function documentOf({ status, message, extra }: Problem): ProblemDocument {
  return { ...extra, type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail: message };
}

function asProblem(error: unknown): Problem | null {
  if (error instanceof Problem) return error;
  if (error instanceof HttpException) return new Problem(error.getStatus(), error.message);
  // Fastify's own refusals: a body that is too large, or is not JSON.
  if (error instanceof Error && 'statusCode' in error && Number(error.statusCode) < 500) {
    return new Problem(Number(error.statusCode), error.message);
  }
  return null;
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    let problem = asProblem(error);
    // A body in chunks is cut off by Fastify, whose message names no limit.
    if (problem?.status === 413 && problem !== error) problem = bodyTooLarge(http.getRequest());
    if (!problem) {
      const { method, routeOptions } = http.getRequest<FastifyRequest>();
      this.log.error('a request failed', error, { method, route: routeOptions.url });
      problem = new Problem(500, "The server could not do this. The server's log says why.");
    }
    const { status, extra } = problem;
    const reply = http.getResponse<FastifyReply>();
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', extra.retryAfterSeconds ?? 5);
    reply
      .status(status)
      .type('application/problem+json')
      .send(JSON.stringify(documentOf(problem)));
  }
}
