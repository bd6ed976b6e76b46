import { Injectable } from '@nestjs/common';
import type { AuditList, AuditQuery } from '#contracts';
import { Database, type Prisma, type Transaction } from '../platform/index.ts';
import type { Actor } from './actor.ts';

type Author = Omit<Actor, 'role'>;

export interface AuditedAction {
  /** `noun.verb`, such as `camera.exec`. */
  action: string;
  subject: string;
  /** Never a secret. */
  detail?: Prisma.InputJsonObject;
}

/** Who changed what, and when. */
@Injectable()
export class Audit {
  constructor(private readonly db: Database) {}

  /** Give the change's transaction, so that the two stand or fall together. */
  record(actor: Author, entry: AuditedAction, transaction?: Transaction): Promise<void> {
    return this.recordAll(actor, [entry], transaction);
  }

  /** In one statement, for a change to many cameras that is to show in the trail of each. */
  async recordAll(
    { name, via, address }: Author,
    entries: AuditedAction[],
    transaction: Transaction = this.db,
  ): Promise<void> {
    await transaction.auditEntry.createMany({
      data: entries.map((entry) => ({ ...entry, actor: name, via, address })),
    });
  }

  async list({ limit, before, actor, action, subject }: AuditQuery): Promise<AuditList> {
    const rows = await this.db.auditEntry.findMany({
      where: {
        id: { lt: before },
        actor,
        subject,
        action: { startsWith: action?.replace(/[\\%_]/g, '\\$&') },
      },
      orderBy: { id: 'desc' },
      take: limit,
    });
    return { items: rows.map((row) => ({ ...row, time: row.time.toISOString() })) };
  }
}
