import { Injectable } from '@nestjs/common';
import type { DataFolder } from '../platform/data-folder.ts';
import { Database } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { randomSecret, sha256 } from '../platform/secrets.ts';
import { Tokens } from './tokens.ts';
import { Users } from './users.ts';

const TOKEN_FILE = 'admin.token';
const SERVER: Actor = { name: 'camfleet', role: 'admin' };
const ADMIN: Actor = { name: 'admin', role: 'admin' };

export interface AdminAccess {
  /** The token in the data folder. `isNew` on the start that made it. */
  token: string;
  isNew: boolean;
  /** Of the user `admin`, on the start that made that user. */
  password?: string;
}

/** Makes sure, at each start, that whoever runs the server can get in. */
@Injectable()
export class FirstAdmin {
  constructor(
    private readonly db: Database,
    private readonly tokens: Tokens,
    private readonly users: Users,
  ) {}

  /** Whoever can read the data folder is an admin anyway, so a lost or revoked token is replaced. */
  async ensure(folder: DataFolder): Promise<AdminAccess> {
    const password = await this.firstUser();
    const saved = folder.read(TOKEN_FILE);
    if (saved !== null && (await this.tokens.holderOf(sha256(saved))))
      return { token: saved, isNew: false, password };
    const { token } = await this.tokens.issueUntil(SERVER, ADMIN, null);
    folder.write(TOKEN_FILE, token);
    return { token, isNew: true, password };
  }

  private async firstUser(): Promise<string | undefined> {
    if ((await this.db.user.count()) > 0) return undefined;
    const password = randomSecret();
    try {
      await this.users.create(SERVER, { ...ADMIN, password });
      return password;
    } catch (error) {
      // Another process started at the same moment, and shows its password.
      if (error instanceof Problem && error.status === 409) return undefined;
      throw error;
    }
  }
}
