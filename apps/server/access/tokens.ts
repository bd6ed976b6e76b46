import { Injectable } from '@nestjs/common';
import { DEFAULT_TOKEN_DAYS, type IssuedToken, type NewToken, type Token, type TokenList } from '#contracts';
import {
  Config,
  Database,
  Problem,
  randomSecret,
  sameSecret,
  sha256,
  type ApiToken,
} from '../platform/index.ts';
import type { Actor } from './actor.ts';
import { Audit } from './audit.ts';

const DAY_MS = 86_400_000;

/** A use is noted only if the last one noted is older, so that reading costs no write. */
export const USE_NOTED_EVERY_MS = 60_000;

function present({ id, name, role, createdAt, expiresAt, usedAt }: ApiToken): Token {
  return {
    id,
    name,
    role,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt?.toISOString() ?? null,
    lastUsedAt: usedAt?.toISOString() ?? null,
  };
}

/** API tokens. Only their hashes are stored; being random, they need no slow hash. */
@Injectable()
export class Tokens {
  constructor(
    private readonly db: Database,
    private readonly config: Config,
    private readonly audit: Audit,
  ) {}

  async holderOf(tokenSha256: string): Promise<Actor | null> {
    const { adminToken } = this.config.settings;
    if (adminToken !== undefined && sameSecret(tokenSha256, sha256(adminToken))) {
      return { name: 'admin', role: 'admin', via: 'token CAMFLEET_ADMIN_TOKEN' };
    }
    const now = new Date();
    const row = await this.db.apiToken.findUnique({ where: { sha256: tokenSha256 } });
    if (!row || row.revokedAt || (row.expiresAt && row.expiresAt <= now)) return null;
    if (now.getTime() - (row.usedAt?.getTime() ?? 0) > USE_NOTED_EVERY_MS) {
      await this.db.apiToken.updateMany({ where: { id: row.id, usedAt: row.usedAt }, data: { usedAt: now } });
    }
    return { name: row.name, role: row.role, via: `token ${row.id}` };
  }

  issue(actor: Actor, { name, role, expiresInDays = DEFAULT_TOKEN_DAYS }: NewToken): Promise<IssuedToken> {
    return this.issueUntil(actor, { name, role }, new Date(Date.now() + expiresInDays * DAY_MS));
  }

  async issueUntil(actor: Actor, { name, role }: Actor, expiresAt: Date | null): Promise<IssuedToken> {
    const token = `cf_${randomSecret()}`;
    return this.db.$transaction(async (transaction) => {
      const row = await transaction.apiToken.create({
        data: { name, role, expiresAt, sha256: sha256(token) },
      });
      await this.audit.record(
        actor,
        { action: 'token.create', subject: name, detail: { id: row.id, role } },
        transaction,
      );
      return { ...present(row), token };
    });
  }

  async list(): Promise<TokenList> {
    const rows = await this.db.apiToken.findMany({
      where: { revokedAt: null },
      orderBy: { createdAt: 'asc' },
    });
    return { items: rows.map(present) };
  }

  async revoke(actor: Actor, id: string): Promise<void> {
    await this.db.$transaction(async (transaction) => {
      const [row] = await transaction.apiToken.updateManyAndReturn({
        where: { id, revokedAt: null },
        data: { revokedAt: new Date() },
      });
      if (!row) throw new Problem(404, `No token has the id ${id}.`);
      await this.audit.record(
        actor,
        { action: 'token.revoke', subject: row.name, detail: { id } },
        transaction,
      );
    });
  }
}
