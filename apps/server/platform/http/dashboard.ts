import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { packagePath } from '../package-root.ts';
import { Problem } from './problem.ts';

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

async function sendPage(reply: FastifyReply): Promise<FastifyReply> {
  const page = await readFile(packagePath('dist', 'dashboard', 'index.html')).catch(() => null);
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
export async function serveDashboard(fastify: FastifyInstance): Promise<void> {
  await fastify.register(fastifyStatic, {
    root: packagePath('dist', 'dashboard', 'assets'),
    prefix: '/assets/',
    index: false,
    dotfiles: 'ignore',
    decorateReply: false,
    preCompressed: true,
    // A file's name holds its hash.
    immutable: true,
    maxAge: '365d',
  });

  fastify.get('/*', (request, reply) =>
    /^\/(api|assets)([/?]|$)/.test(request.url) ? reply.callNotFound() : sendPage(reply),
  );
}
