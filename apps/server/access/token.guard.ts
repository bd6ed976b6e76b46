import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { ROLES, type Role } from '#contracts';
import { REQUIRED_ROLE, type Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { Tokens } from './tokens.ts';

/** Stands before every route. */
@Injectable()
export class TokenGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly tokens: Tokens,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const required = this.reflector.get<Role | 'anyone' | undefined>(REQUIRED_ROLE, context.getHandler());
    if (required === 'anyone') return true;

    const request = context.switchToHttp().getRequest<FastifyRequest & { actor?: Actor }>();
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (token === undefined)
      throw new Problem(401, 'This needs a token: send "Authorization: Bearer TOKEN".');
    const actor = await this.tokens.holderOf(token);
    if (!actor) throw new Problem(401, 'The token is wrong, has expired or was revoked.');

    if (required === undefined) throw new Problem(403, 'This route is open to no role.');
    if (ROLES.indexOf(actor.role) < ROLES.indexOf(required)) {
      throw new Problem(403, `This needs the role ${required}; the token has the role ${actor.role}.`);
    }
    request.actor = actor;
    return true;
  }
}
