import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Session, SignInLink } from '#contracts';
import {
  Database,
  Periodic,
  randomSecret,
  sha256,
  type Session as SessionRow,
  type Transaction,
  type User,
} from '../platform/index.ts';
import type { Actor } from './actor.ts';
import { Audit } from './audit.ts';
import { Tokens, USE_NOTED_EVERY_MS } from './tokens.ts';

const HOUR_MS = 3_600_000;
const LINK_LIFE_MS = HOUR_MS;
const IDLE_LIFE_MS = 12 * HOUR_MS;
export const SESSION_LIFE_MS = 7 * 24 * HOUR_MS;

/** Whom a session acts for: one of the two is set. It never has more rights than they have now. */
export type Owner = Pick<SessionRow, 'userName' | 'tokenSha256'>;

/** Who is behind a request. `secret` is that of the session's cookie. */
export interface Identity {
  actor: Actor;
  owner: Owner;
  secret?: string;
}

export type SignedIn = Required<Identity>;

/** Only the cookie's holder can know it, and it does not give the cookie away. */
export function csrfTokenOf(secret: string): string {
  return sha256(`csrf ${secret}`);
}

export function presentSession({ actor, owner, secret }: SignedIn): Session {
  const hasPassword = owner.userName !== null;
  return { name: actor.name, role: actor.role, csrfToken: csrfTokenOf(secret), hasPassword };
}

/** Signed-in browsers, and the links that sign one in. Only hashes of their secrets are stored. */
@Injectable()
export class Sessions implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly tokens: Tokens,
    private readonly audit: Audit,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('removing expired sessions', HOUR_MS, async () => {
      await this.db.session.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    });
  }

  async find(secret: string): Promise<SignedIn | null> {
    const now = new Date();
    const where = { sha256: sha256(secret), isLink: false, expiresAt: { gt: now } };
    const row = await this.db.session.findUnique({ where, include: { user: true } });
    const idleMs = now.getTime() - (row?.usedAt.getTime() ?? 0);
    if (!row || idleMs > IDLE_LIFE_MS) return null;
    if (idleMs > USE_NOTED_EVERY_MS) await this.db.session.updateMany({ where, data: { usedAt: now } });
    const holder = await this.holderOf(row);
    return holder && { ...holder, secret };
  }

  async begin(
    { actor, owner }: Identity,
    by: 'password' | 'link',
    transaction: Transaction,
  ): Promise<SignedIn> {
    const secret = randomSecret();
    const expiresAt = new Date(Date.now() + SESSION_LIFE_MS);
    await transaction.session.create({ data: { ...owner, sha256: sha256(secret), expiresAt } });
    await this.audit.record(
      actor,
      { action: 'session.begin', subject: actor.name, detail: { by } },
      transaction,
    );
    return { actor, owner, secret };
  }

  async end({ actor, secret }: SignedIn): Promise<void> {
    await this.db.$transaction(async (transaction) => {
      await transaction.session.deleteMany({ where: { sha256: sha256(secret) } });
      await this.audit.record(actor, { action: 'session.end', subject: actor.name }, transaction);
    });
  }

  async makeLink({ actor, owner }: Identity): Promise<SignInLink> {
    const link = randomSecret();
    const expiresAt = new Date(Date.now() + LINK_LIFE_MS);
    await this.db.$transaction(async (transaction) => {
      await transaction.session.create({ data: { ...owner, sha256: sha256(link), isLink: true, expiresAt } });
      await this.audit.record(actor, { action: 'session.link', subject: actor.name }, transaction);
    });
    return { link, expiresAt: expiresAt.toISOString() };
  }

  async redeem(link: string, address: string): Promise<SignedIn | null> {
    const where = { sha256: sha256(link), isLink: true, expiresAt: { gt: new Date() } };
    const row = await this.db.session.findUnique({ where, include: { user: true } });
    const holder = row && (await this.holderOf(row));
    if (!holder) return null;
    return this.db.$transaction(async (transaction) => {
      const { count } = await transaction.session.deleteMany({ where });
      return count === 0
        ? null
        : this.begin({ ...holder, actor: { ...holder.actor, address } }, 'link', transaction);
    });
  }

  private async holderOf({
    user,
    userName,
    tokenSha256,
  }: Owner & { user: User | null }): Promise<Identity | null> {
    const owner = { userName, tokenSha256 };
    if (user)
      return user.disabled ? null : { actor: { name: user.name, role: user.role, via: 'session' }, owner };
    const actor = tokenSha256 === null ? null : await this.tokens.holderOf(tokenSha256);
    return actor && { actor, owner };
  }
}
