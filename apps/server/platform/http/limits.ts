import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { callerNetwork } from '../address-rule.ts';
import { bodyTooLarge, documentOf, Problem, tooMany } from './problem.ts';
import { RateLimit } from './rate-limit.ts';

const KIB = 1024;
const MIB = 1024 * KIB;
export const MAX_URL_LENGTH = 12 * KIB;
export const USUAL_BODY_BYTES = MIB;
export const SMALL_BODY_BYTES = 16 * KIB;
export const REQUEST_DEADLINE_MS = 60_000;
const MAX_CONNECTIONS = 10_000;
/** Several callers may share an address. */
const CALLERS_AN_ADDRESS = 5;

/** Files come as base64 in JSON, and a selection may name every camera. */
const BODY_BYTES: [route: RegExp, bytes: number][] = [
  [/^\/api\/v1\/(session|users|tokens)(\/|$)/, SMALL_BODY_BYTES],
  [/^\/api\/v1\/(cameras\/import$|cameras\/:name\/agent$|templates\/)/, 16 * MIB],
  [/^\/api\/v1\/(plan|replay|rollouts|rollouts\/preview|variables)$/, 4 * MIB],
];

/** A body that is sent in chunks may turn out to have any size. */
export function announcedBytes({ headers }: FastifyRequest): number {
  return headers['transfer-encoding'] === undefined ? Number(headers['content-length'] ?? 0) : Infinity;
}

function faultOf(request: FastifyRequest): Problem | undefined {
  if (request.url.length > MAX_URL_LENGTH) {
    return new Problem(414, `The address, with its query, is over ${MAX_URL_LENGTH} characters.`);
  }
  // PostgreSQL cannot compare a NUL, so a name that holds one would be a server error and not a refusal.
  if (request.url.includes('%00')) return new Problem(400, 'The address holds a NUL character.');
  // Fastify's own refusal closes the connection, and a client that is still sending would never read it.
  const isTooLarge = Number(request.headers['content-length']) > request.routeOptions.bodyLimit;
  return isTooLarge ? bodyTooLarge(request) : undefined;
}

/** What holds for every request, before anything is read or looked up. Call it before routes are added. */
export function limitRequests(fastify: FastifyInstance, callersPerSecond: number): void {
  const rate = new RateLimit(callersPerSecond * CALLERS_AN_ADDRESS);
  fastify.server.maxConnections = MAX_CONNECTIONS;
  fastify.addHook('onRoute', (route) => {
    route.bodyLimit = BODY_BYTES.find(([pattern]) => pattern.test(route.url))?.[1] ?? USUAL_BODY_BYTES;
  });
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    if (request.url.startsWith('/api/')) reply.header('cache-control', 'no-store');
    const wait = rate.take(callerNetwork(request.ip));
    done(
      wait > 0
        ? tooMany(`This address is sending more than ${rate.perSecond} requests a second.`, wait)
        : faultOf(request),
    );
  });
}

const UNREAD: Record<string, Problem> = {
  HPE_HEADER_OVERFLOW: new Problem(431, 'The address and the headers are over 16 KiB.'),
  ERR_HTTP_REQUEST_TIMEOUT: new Problem(
    408,
    `The request did not arrive within ${REQUEST_DEADLINE_MS / 1000} s.`,
  ),
};

/** Answers what Node's parser gave up on. */
export function refuseUnread({ code }: { code: string }, socket: Socket): void {
  const document = documentOf(UNREAD[code] ?? new Problem(400, 'The request is not HTTP.'));
  const body = JSON.stringify(document);
  const head = `HTTP/1.1 ${document.status} ${document.title}\r\ncontent-type: application/problem+json`;
  if (socket.writable)
    socket.write(`${head}\r\ncontent-length: ${body.length}\r\nconnection: close\r\n\r\n${body}`);
  socket.destroy();
}
