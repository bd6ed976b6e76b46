import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { reasonOf, type CgiRequest, type CgiResponse } from '../core/index.ts';
import { causeOf, errorCode } from './system-errors.ts';

const MAX_BODY_BYTES = 8 * 1024;
const MAX_CONNECTIONS = 64;
const DEADLINE_MS = 10_000;

type Handler = (request: CgiRequest) => Promise<CgiResponse>;

async function answer(request: IncomingMessage, handle: Handler): Promise<CgiResponse> {
  const { method = 'GET', url: target = '/', headers } = request;
  let body = '';
  for await (const piece of request.setEncoding('latin1')) {
    if (body.length <= MAX_BODY_BYTES) body += piece as string;
  }
  if (body.length > MAX_BODY_BYTES) return { status: 413, body: 'ERROR: The request is too large.\r\n' };
  return handle({ method, target, authorization: headers.authorization, body });
}

export async function openCgiServer(
  { host, port }: { host: string; port: number },
  handle: Handler,
): Promise<Server> {
  const limits = { requestTimeout: DEADLINE_MS, headersTimeout: DEADLINE_MS };
  const server = createServer(limits, (request, response) => {
    void answer(request, handle)
      .catch((error: unknown): CgiResponse => ({ status: 500, body: `ERROR: ${reasonOf(error)}\r\n` }))
      .then(({ status, headers, body }) => {
        const bytes = Buffer.from(body);
        response.writeHead(status, {
          'Content-Type': 'text/plain; charset=utf-8',
          'Content-Length': bytes.length,
          'Cache-Control': 'no-store',
          'X-Content-Type-Options': 'nosniff',
          ...headers,
        });
        response.end(bytes);
      });
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.setTimeout(DEADLINE_MS);
  try {
    await once(server.listen(port, host), 'listening');
    return server;
  } catch (error) {
    const cause = errorCode(error) === 'EADDRINUSE' ? 'the port is already in use' : causeOf(error);
    throw new Error(`Cannot listen on ${host}:${port}: ${cause}. Change "http" in the config file.`, {
      cause: error,
    });
  }
}
