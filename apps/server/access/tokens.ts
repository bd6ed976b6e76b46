import { Injectable } from '@nestjs/common';
import type { IssuedToken, NewToken, Token, TokenList } from '#contracts';
import { Config } from '../platform/config.ts';
import { Database, type ApiToken } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { randomSecret, sameSecret, sha256 } from '../platform/secrets.ts';
import { Audit } from './audit.ts';

const DAY_MS = 86_400_000;

function present({ id, name, role, createdAt, expiresAt }: ApiToken): Token {
  return { id, name, role, createdAt: createdAt.toISOString(), expiresAt: expiresAt?.toISOString() ?? null };
}

/** API tokens. Only their hashes are stored; being random, they need no slow hash. */
@Injectable()
export class Tokens {
  constructor(
    private readonly db: Database,
    private readonly config: Config,
    private readonly audit: Audit,
  ) {}

  async holderOf(token: string): Promise<Actor | null> {
    const { adminToken } = this.config.settings;
    if (adminToken !== undefined && sameSecret(token, adminToken)) return { name: 'admin', role: 'admin' };
    const row = await this.db.apiToken.findUnique({ where: { sha256: sha256(token) } });
    if (!row || row.revokedAt || (row.expiresAt && row.expiresAt <= new Date())) return null;
    return { name: row.name, role: row.role };
  }

  async issue(actor: Actor, { name, role, expiresInDays }: NewToken): Promise<IssuedToken> {
    const token = `cf_${randomSecret()}`;
    const expiresAt = expiresInDays === undefined ? null : new Date(Date.now() + expiresInDays * DAY_MS);
    return this.db.$transaction(async (transaction) => {
      const row = await transaction.apiToken.create({
        data: { name, role, expiresAt, sha256: sha256(token) },
      });
      await this.audit.record(
        actor,
        { action: 'token.create', subject: name, detail: { role } },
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
      await this.audit.record(actor, { action: 'token.revoke', subject: row.name }, transaction);
    });
  }
}
