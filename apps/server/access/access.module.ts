import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AccessController } from './access.controller.ts';
import { AccessGuard } from './access.guard.ts';
import { Audit } from './audit.ts';
import { CallerLimits } from './caller-limits.ts';
import { FirstAdmin } from './first-admin.ts';
import { KeyRotation } from './key-rotation.ts';
import { SessionController } from './session.controller.ts';
import { Sessions } from './sessions.ts';
import { SignInThrottle } from './sign-in-throttle.ts';
import { SignIns } from './sign-ins.ts';
import { Tokens } from './tokens.ts';
import { UsersController } from './users.controller.ts';
import { Users } from './users.ts';

@Global()
@Module({
  controllers: [AccessController, SessionController, UsersController],
  providers: [
    Audit,
    CallerLimits,
    FirstAdmin,
    KeyRotation,
    Sessions,
    SignIns,
    SignInThrottle,
    Tokens,
    Users,
    { provide: APP_GUARD, useClass: AccessGuard },
  ],
  exports: [Audit],
})
export class AccessModule {}
