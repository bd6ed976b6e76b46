import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CGI_LIMITS, responseHeaders } from '../core/device/cgi-port.ts';
import type { System } from '../core/device/system.ts';
import type { CgiRequest } from '../core/index.ts';
import { throwBare } from './system-errors.ts';

async function readRequest(request: IncomingMessage): Promise<CgiRequest> {
  const { method = 'GET', url: target = '/', headers } = request;
  let body = '';
  for await (const piece of request.setEncoding('latin1')) {
    if (body.length <= CGI_LIMITS.bodyBytes) body += piece as string;
  }
  return { method, target, authorization: headers.authorization, body };
}

export const serveCgi: System['serveCgi'] = async ({ host, port }, answer) => {
  const limits = { requestTimeout: CGI_LIMITS.deadlineMs, headersTimeout: CGI_LIMITS.deadlineMs };
  const server = createServer(limits, (request, response) => {
    readRequest(request)
      .then(answer)
      .then((reply) => {
        const bytes = Buffer.from(reply.body);
        response.writeHead(reply.status, responseHeaders(reply, bytes.length)).end(bytes);
      })
      .catch(() => response.destroy());
  });
  server.maxConnections = CGI_LIMITS.connections;
  server.setTimeout(CGI_LIMITS.deadlineMs);
  await once(server.listen(port, host), 'listening').catch(throwBare);
  return { ...(server.address() as AddressInfo), close: () => server.close().closeAllConnections() };
};
