import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AccessController } from './access.controller.ts';
import { Audit } from './audit.ts';
import { TokenGuard } from './token.guard.ts';
import { Tokens } from './tokens.ts';

@Global()
@Module({
  controllers: [AccessController],
  providers: [Audit, Tokens, { provide: APP_GUARD, useClass: TokenGuard }],
  exports: [Audit],
})
export class AccessModule {}
