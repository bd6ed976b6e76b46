import { Injectable } from '@nestjs/common';
import { Config, Database, inTransaction, randomSecret, sha256, type DataFolder } from '../platform/index.ts';
import { SERVER, type Actor } from './actor.ts';
import { Tokens } from './tokens.ts';
import { Users } from './users.ts';

const TOKEN_FILE = 'admin.token';

const ADMIN: Actor = { name: 'admin', role: 'admin' };

export interface AdminAccess {
  /** The token in the data folder. `isNew` on the start that made it. One process among many may have none. */
  token: string | undefined;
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
    private readonly config: Config,
  ) {}

  /** Processes that start together take turns, so the first makes and shows everything. */
  async ensure(folder: DataFolder): Promise<AdminAccess> {
    if (!this.config.has('api')) return { token: undefined, isNew: false };
    return inTransaction(this.db.sidePool, async (client) => {
      await client.query("SELECT pg_advisory_xact_lock(hashtext('camfleet first admin'))");
      return { password: await this.firstUser(), ...(await this.localToken(folder)) };
    });
  }

  /**
   * Whoever can read a single server's data folder is an admin anyway, so a lost or revoked token is replaced.
   * Processes that share their services come and go without one, and would each leave a token behind.
   */
  private async localToken(folder: DataFolder): Promise<AdminAccess> {
    const { isShared, settings } = this.config;
    if (isShared && settings.adminToken !== undefined) return { token: settings.adminToken, isNew: false };
    const saved = folder.read(TOKEN_FILE);
    if (saved !== null && (await this.tokens.holderOf(sha256(saved)))) return { token: saved, isNew: false };
    if (isShared && (await this.db.apiToken.count()) > 0) return { token: undefined, isNew: false };
    const { token } = await this.tokens.issueUntil(SERVER, ADMIN, null);
    folder.write(TOKEN_FILE, token);
    return { token, isNew: true };
  }

  private async firstUser(): Promise<string | undefined> {
    if ((await this.db.user.count()) > 0) return undefined;
    const password = randomSecret();
    await this.users.create(SERVER, { ...ADMIN, password });
    return password;
  }
}
