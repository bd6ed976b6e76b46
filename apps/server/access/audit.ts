import { Injectable } from '@nestjs/common';
import type { AuditList, AuditQuery } from '#contracts';
import { Database, type Prisma, type Transaction } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';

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
  async record(
    actor: Omit<Actor, 'role'>,
    entry: AuditedAction,
    transaction: Transaction = this.db,
  ): Promise<void> {
    const { name, via, address } = actor;
    await transaction.auditEntry.create({ data: { ...entry, actor: name, via, address } });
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
