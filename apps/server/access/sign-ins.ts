import { Injectable } from '@nestjs/common';
import type { PasswordChange, SignIn } from '#contracts';
import { Database, Problem, sha256, type User } from '../platform/index.ts';
import { Audit } from './audit.ts';
import { hasCurrentCost, hashPassword, passwordMatches } from './passwords.ts';
import { Sessions, type SignedIn } from './sessions.ts';
import { SignInThrottle } from './sign-in-throttle.ts';

/** Checks what a person shows, at the pace that the throttle allows. */
@Injectable()
export class SignIns {
  constructor(
    private readonly db: Database,
    private readonly sessions: Sessions,
    private readonly throttle: SignInThrottle,
    private readonly audit: Audit,
  ) {}

  async signIn(given: SignIn, address: string): Promise<SignedIn> {
    if ('link' in given) {
      const session = await this.throttle.attempt(address, null, () =>
        this.sessions.redeem(given.link, address),
      );
      if (!session)
        throw new Problem(401, 'This link was used or has expired. "camfleet dashboard" makes a new one.');
      return session;
    }
    const user = await this.userWith(given.name, given.password, address);
    const session = user && (await this.begin(user, given.password, address));
    if (!session) throw new Problem(401, 'The name or the password is wrong.');
    return session;
  }

  /** The session that asks goes on, and the user's others end. */
  async changePassword(
    { actor, owner, secret }: SignedIn,
    change: PasswordChange,
    address: string,
  ): Promise<void> {
    const name = owner.userName;
    if (name === null) throw new Problem(400, 'This session began with a link, and has no password.');
    const wrong = new Problem(403, 'The current password is wrong.');
    const user = await this.userWith(name, change.current, address);
    if (!user) throw wrong;
    const passwordHash = await hashPassword(change.password);
    await this.db.$transaction(async (transaction) => {
      const where = { name, passwordHash: user.passwordHash };
      if ((await transaction.user.updateMany({ where, data: { passwordHash } })).count === 0) throw wrong;
      await transaction.session.deleteMany({ where: { userName: name, sha256: { not: sha256(secret) } } });
      await this.audit.record(actor, { action: 'user.password', subject: name }, transaction);
    });
  }

  private userWith(name: string, password: string, address: string): Promise<User | null> {
    return this.throttle.attempt(address, name, async () => {
      const user = await this.db.user.findUnique({ where: { name } });
      if ((await passwordMatches(password, user?.passwordHash)) && !user?.disabled) return user;
      // What was typed for an unknown name may be a password.
      const subject = user?.name ?? '(no such user)';
      await this.audit.record({ name: '(nobody)', address }, { action: 'session.refuse', subject });
      return null;
    });
  }

  /** Null if the password was changed, or the user disabled, while it was being checked. */
  private async begin(
    { name, role, passwordHash }: User,
    password: string,
    address: string,
  ): Promise<SignedIn | null> {
    const data = {
      signedInAt: new Date(),
      passwordHash: hasCurrentCost(passwordHash) ? undefined : await hashPassword(password),
    };
    return this.db.$transaction(async (transaction) => {
      const { count } = await transaction.user.updateMany({
        where: { name, passwordHash, disabled: false },
        data,
      });
      if (count === 0) return null;
      const owner = { userName: name, tokenSha256: null };
      return this.sessions.begin(
        { actor: { name, role, via: 'session', address }, owner },
        'password',
        transaction,
      );
    });
  }
}
