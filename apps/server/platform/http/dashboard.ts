import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { packagePath } from '../package-root.ts';
import { Problem } from './problem.ts';

const ASSET_NAME = /^[\w-][\w.-]{0,200}$/;
const ASSET_TYPES = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
]);

/** Scripts come from this server's files alone. Style elements that libraries write need the nonce. */
function contentPolicy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' blob: data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

function builtFile(...segments: string[]): Promise<Buffer | null> {
  return readFile(packagePath('dist', 'dashboard', ...segments)).catch(() => null);
}

async function sendPage(reply: FastifyReply): Promise<FastifyReply> {
  const page = await builtFile('index.html');
  if (!page) throw new Problem(404, 'The dashboard is not built. Run "npm run build".');
  const nonce = randomBytes(18).toString('base64');
  return reply
    .type('text/html; charset=utf-8')
    .header('content-security-policy', contentPolicy(nonce))
    .header('cache-control', 'no-store')
    .header('referrer-policy', 'same-origin')
    .header('x-content-type-options', 'nosniff')
    .send(page.toString().replace('STYLE_NONCE', nonce));
}

/** Serves the dashboard's files, and its page at every address outside the API, so that deep links work. */
export function serveDashboard(fastify: FastifyInstance): void {
  // A file's name holds its hash, and only files that exist are kept.
  const compressed = new Map<string, Buffer>();

  fastify.get<{ Params: { name: string } }>('/assets/:name', async ({ params: { name }, headers }, reply) => {
    const type = ASSET_TYPES.get(extname(name));
    const content = type !== undefined && ASSET_NAME.test(name) ? await builtFile('assets', name) : null;
    if (type === undefined || !content) throw new Problem(404, 'The dashboard has no such file.');
    reply
      .type(type)
      .header('cache-control', 'public, max-age=31536000, immutable')
      .header('x-content-type-options', 'nosniff')
      .header('vary', 'accept-encoding');
    if (!/\bgzip\b/.test(headers['accept-encoding'] ?? '')) return reply.send(content);
    if (!compressed.has(name)) compressed.set(name, await promisify(gzip)(content));
    return reply.header('content-encoding', 'gzip').send(compressed.get(name));
  });

  fastify.get('/*', (request, reply) =>
    /^\/(api|assets)([/?]|$)/.test(request.url) ? reply.callNotFound() : sendPage(reply),
  );
}
