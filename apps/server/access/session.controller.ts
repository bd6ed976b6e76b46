import { Body, Controller, Delete, Get, Post, Put, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CurrentSession, PasswordChange, Session, SignIn, SignInLink } from '#contracts';
import { Config, Endpoint, Problem } from '../platform/index.ts';
import type { AdmittedRequest } from './access.guard.ts';
import { sessionSecretOf, setSessionCookie } from './browser-rules.ts';
import { presentSession, SESSION_LIFE_MS, Sessions, type SignedIn } from './sessions.ts';
import { SignIns } from './sign-ins.ts';

function sessionOf({ identity: { secret, ...identity } }: AdmittedRequest): SignedIn {
  if (secret === undefined)
    throw new Problem(400, 'This is for a signed-in browser; a token has no session.');
  return { ...identity, secret };
}

@Controller('session')
export class SessionController {
  private readonly publicUrl: string | undefined;

  constructor(
    private readonly sessions: Sessions,
    private readonly signIns: SignIns,
    config: Config,
  ) {
    this.publicUrl = config.settings.publicUrl;
  }

  @Post()
  @Endpoint({ role: 'anyone', summary: 'Sign in, with a password or a link', returns: Session })
  async signIn(
    @Body({ schema: SignIn }) given: SignIn,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Session> {
    const session = await this.signIns.signIn(given, request.ip);
    setSessionCookie(reply, this.publicUrl, session.secret, SESSION_LIFE_MS);
    return presentSession(session);
  }

  @Get()
  @Endpoint({ role: 'anyone', summary: 'Who is signed in, if anyone', returns: CurrentSession })
  async current(@Req() request: FastifyRequest): Promise<CurrentSession> {
    const secret = sessionSecretOf(request, this.publicUrl);
    const session = secret === undefined ? null : await this.sessions.find(secret);
    return { session: session && presentSession(session) };
  }

  @Delete()
  @Endpoint({ role: 'viewer', summary: 'Sign out' })
  async signOut(
    @Req() request: AdmittedRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    await this.sessions.end(sessionOf(request));
    setSessionCookie(reply, this.publicUrl, '', 0);
  }

  @Put('password')
  @Endpoint({ role: 'viewer', summary: 'Change your own password, and end your other sessions' })
  changePassword(
    @Body({ schema: PasswordChange }) change: PasswordChange,
    @Req() request: AdmittedRequest,
  ): Promise<void> {
    return this.signIns.changePassword(sessionOf(request), change, request.ip);
  }

  @Post('links')
  @Endpoint({
    role: 'admin',
    summary: 'Make a link that signs a browser in as you, once',
    returns: SignInLink,
    status: 201,
  })
  async makeLink(@Req() request: AdmittedRequest): Promise<SignInLink> {
    return {
      ...(await this.sessions.makeLink(request.identity)),
      publicUrl: this.publicUrl?.replace(/\/+$/, ''),
    };
  }
}
