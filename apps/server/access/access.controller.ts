import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import * as z from 'zod';
import { AuditList, AuditQuery, IssuedToken, KeyRotated, KeyStatus, NewToken, TokenList } from '#contracts';
import { Endpoint } from '../platform/index.ts';
import { Caller, type Actor } from './actor.ts';
import { Audit } from './audit.ts';
import { KeyRotation } from './key-rotation.ts';
import { Tokens } from './tokens.ts';

@Controller()
export class AccessController {
  constructor(
    private readonly tokens: Tokens,
    private readonly audit: Audit,
    private readonly rotation: KeyRotation,
  ) {}

  @Get('tokens')
  @Endpoint({ role: 'admin', summary: 'List the API tokens', returns: TokenList })
  listTokens(): Promise<TokenList> {
    return this.tokens.list();
  }

  @Post('tokens')
  @Endpoint({ role: 'admin', summary: 'Create an API token', returns: IssuedToken, status: 201 })
  createToken(@Caller() actor: Actor, @Body({ schema: NewToken }) token: NewToken): Promise<IssuedToken> {
    return this.tokens.issue(actor, token);
  }

  @Delete('tokens/:id')
  @Endpoint({ role: 'admin', summary: 'Revoke an API token' })
  revokeToken(@Caller() actor: Actor, @Param('id', { schema: z.uuid() }) id: string): Promise<void> {
    return this.tokens.revoke(actor, id);
  }

  @Get('key')
  @Endpoint({ role: 'admin', summary: 'Name the key that encrypts stored secrets', returns: KeyStatus })
  keyStatus(): Promise<KeyStatus> {
    return this.rotation.status();
  }

  @Post('key/rotate')
  @Endpoint({ role: 'admin', summary: 'Encrypt every stored secret with a new key', returns: KeyRotated })
  rotateKey(@Caller() actor: Actor): Promise<KeyRotated> {
    return this.rotation.rotate(actor);
  }

  @Get('audit')
  @Endpoint({ role: 'admin', summary: 'Read the audit trail, newest first', returns: AuditList })
  listAudit(@Query({ schema: AuditQuery }) query: AuditQuery): Promise<AuditList> {
    return this.audit.list(query);
  }
}
