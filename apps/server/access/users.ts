import { Injectable } from '@nestjs/common';
import type { NewUser, User, UserChange, UserList } from '#contracts';
import { byName } from '#contracts/name-order';
import { Database, Problem, type Transaction, type User as UserRow } from '../platform/index.ts';
import type { Actor } from './actor.ts';
import { Audit } from './audit.ts';
import { hashPassword } from './passwords.ts';
import { SignInThrottle } from './sign-in-throttle.ts';

function present({ name, role, disabled, createdAt, signedInAt }: UserRow): User {
  const lastSignInAt = signedInAt?.toISOString() ?? null;
  return { name, role, disabled, createdAt: createdAt.toISOString(), lastSignInAt };
}

/** The people who sign in with a password. */
@Injectable()
export class Users {
  constructor(
    private readonly db: Database,
    private readonly audit: Audit,
    private readonly throttle: SignInThrottle,
  ) {}

  async list(): Promise<UserList> {
    return { items: (await this.db.user.findMany()).sort(byName).map(present) };
  }

  async create(actor: Actor, { name, role, password }: NewUser): Promise<User> {
    const data = { name, role, passwordHash: await hashPassword(password) };
    return this.db.$transaction(async (transaction) => {
      const [row] = await transaction.user.createManyAndReturn({ data, skipDuplicates: true });
      if (!row) throw new Problem(409, `There is already a user named ${name}.`);
      await this.audit.record(actor, { action: 'user.create', subject: name, detail: { role } }, transaction);
      return present(row);
    });
  }

  async change(actor: Actor, name: string, { role, disabled, password }: UserChange): Promise<User> {
    const passwordHash = password === undefined ? undefined : await hashPassword(password);
    return this.keepingAnAdmin(name, async (transaction) => {
      const row = await transaction.user.update({ where: { name }, data: { role, disabled, passwordHash } });
      if (passwordHash !== undefined || disabled) {
        await transaction.session.deleteMany({ where: { userName: name } });
      }
      if (passwordHash !== undefined) await this.throttle.clearFailures(name, transaction);
      const detail = { role, disabled, password: passwordHash === undefined ? undefined : 'changed' };
      await this.audit.record(actor, { action: 'user.edit', subject: name, detail }, transaction);
      return present(row);
    });
  }

  async remove(actor: Actor, name: string): Promise<void> {
    await this.keepingAnAdmin(name, async (transaction) => {
      await transaction.user.delete({ where: { name } });
      await this.audit.record(actor, { action: 'user.remove', subject: name }, transaction);
    });
  }

  /** Changes take turns, or two admins could remove each other at the same moment. */
  private keepingAnAdmin<T>(name: string, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.db.$transaction(async (transaction) => {
      await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('camfleet users'))`;
      if (!(await transaction.user.findUnique({ where: { name } }))) {
        throw new Problem(404, `No user is named ${name}.`);
      }
      const result = await work(transaction);
      if ((await transaction.user.count({ where: { role: 'admin', disabled: false } })) === 0) {
        throw new Problem(409, `${name} is the last admin. Make another user an admin first.`);
      }
      return result;
    });
  }
}
