import { Injectable, type CanActivate, type ExecutionContext, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost, Reflector } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { CSRF_HEADER, ROLES, type Role } from '#contracts';
import {
  announcedBytes,
  Config,
  Problem,
  REQUIRED_ROLE,
  sameSecret,
  sha256,
  SMALL_BODY_BYTES,
} from '../platform/index.ts';
import type { Actor } from './actor.ts';
import { isCrossOrigin, sessionSecretOf } from './browser-rules.ts';
import { CallerLimits } from './caller-limits.ts';
import { csrfTokenOf, Sessions, type Identity } from './sessions.ts';
import { Tokens } from './tokens.ts';

export type AdmittedRequest = FastifyRequest & { actor: Actor; identity: Identity };

/** Stands before every route. */
@Injectable()
export class AccessGuard implements CanActivate, OnModuleInit {
  private readonly admittedEarly = new WeakMap<FastifyRequest, Identity>();

  constructor(
    private readonly reflector: Reflector,
    private readonly config: Config,
    private readonly tokens: Tokens,
    private readonly sessions: Sessions,
    private readonly limits: CallerLimits,
    private readonly http: HttpAdapterHost,
  ) {}

  /** A guard runs once the body is in memory. For a stranger, no more than a small one may get there. */
  onModuleInit(): void {
    this.http.httpAdapter.getInstance<FastifyInstance>().addHook('onRequest', async (request, reply) => {
      const most = Math.min(announcedBytes(request), request.routeOptions.bodyLimit);
      if (most > SMALL_BODY_BYTES) this.admittedEarly.set(request, await this.admit(request, reply));
    });
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const required = this.reflector.get<Role | 'anyone' | undefined>(REQUIRED_ROLE, context.getHandler());
    const request = context.switchToHttp().getRequest<AdmittedRequest>();
    const changes = request.method !== 'GET' && request.method !== 'HEAD';
    if (changes && isCrossOrigin(request, this.config.settings.publicUrl)) {
      throw new Problem(
        403,
        'This request came from a page on another site. Behind a proxy, set CAMFLEET_PUBLIC_URL.',
      );
    }
    if (required === 'anyone') return true;

    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const identity = this.admittedEarly.get(request) ?? (await this.admit(request, reply));
    const { actor, secret } = identity;
    if (
      changes &&
      secret !== undefined &&
      !sameSecret(String(request.headers[CSRF_HEADER]), csrfTokenOf(secret))
    ) {
      throw new Problem(403, `The header ${CSRF_HEADER} is missing or not this session's. Reload the page.`);
    }
    if (required === undefined) throw new Problem(403, 'No role may use this route.');
    if (ROLES.indexOf(actor.role) < ROLES.indexOf(required)) {
      const holder = secret === undefined ? 'the token' : actor.name;
      throw new Problem(403, `This needs the role ${required}; ${holder} has the role ${actor.role}.`);
    }
    request.actor = { ...actor, address: request.ip };
    request.identity = { ...identity, actor: request.actor };
    return true;
  }

  private async admit(request: FastifyRequest, reply: FastifyReply): Promise<Identity> {
    const identity = await this.identify(request);
    this.limits.admit(identity.owner, request, reply);
    return identity;
  }

  private async identify(request: FastifyRequest): Promise<Identity> {
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (token !== undefined) {
      const tokenSha256 = sha256(token);
      const actor = await this.tokens.holderOf(tokenSha256);
      if (!actor) throw new Problem(401, 'The token is wrong, has expired or was revoked.');
      return { actor, owner: { userName: null, tokenSha256 } };
    }
    const secret = sessionSecretOf(request, this.config.settings.publicUrl);
    if (secret === undefined) throw new Problem(401, 'Sign in, or send "Authorization: Bearer TOKEN".');
    const session = await this.sessions.find(secret);
    if (!session) throw new Problem(401, 'The session has ended. Sign in again.');
    return session;
  }
}
