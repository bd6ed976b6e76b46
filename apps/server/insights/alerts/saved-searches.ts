import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { AlertRule, type SavedSearch, type SavedSearchList, type SearchToSave } from '#contracts';
import { byName } from '#contracts/name-order';
import { Audit, type Actor } from '../../access/index.ts';
import { readFilter } from '../../logs/index.ts';
import { Webhooks } from '../../notifications/index.ts';
import {
  Database,
  Prisma,
  Problem,
  type SavedSearch as Stored,
  type Transaction,
} from '../../platform/index.ts';

const MOST_SEARCHES = 500;

function present({ dueAt, alert, firingSince, checkedAt, ...search }: Stored): SavedSearch {
  return {
    ...search,
    alert: AlertRule.nullable().parse(alert),
    firingSince: firingSince?.toISOString() ?? null,
    checkedAt: checkedAt?.toISOString() ?? null,
  };
}

function missing(name: string): Problem {
  return new Problem(404, `No saved search is named "${name}".`);
}

/** Searches with a name, shared by all users. */
@Injectable()
export class SavedSearches {
  constructor(
    private readonly db: Database,
    private readonly audit: Audit,
    private readonly webhooks: Webhooks,
  ) {}

  async list(): Promise<SavedSearchList> {
    return { items: (await this.db.savedSearch.findMany()).sort(byName).map(present) };
  }

  async named(name: string): Promise<SavedSearch> {
    const search = await this.db.savedSearch.findUnique({ where: { name } });
    if (!search) throw missing(name);
    return present(search);
  }

  /** Replaces a search of that name. Its alert starts afresh only if the query or the rule is another. */
  async save(actor: Actor, name: string, { query, since, alert }: SearchToSave): Promise<SavedSearch> {
    readFilter({ query, since });
    return this.db.$transaction(async (transaction) => {
      const old = await this.lock(transaction, name);
      if (!old && (await transaction.savedSearch.count()) >= MOST_SEARCHES) {
        throw new Problem(422, `There may be at most ${MOST_SEARCHES} saved searches.`);
      }
      const isSame = old?.query === query && isDeepStrictEqual(old.alert, alert ?? null);
      if (old && !isSame) await this.callOff(transaction, old);
      const fresh = {
        dueAt: alert ? new Date() : null,
        checkedAt: null,
        firingSince: null,
        silentCameras: [],
        error: null,
      };
      const data = {
        query,
        since: since ?? null,
        author: actor.name,
        alert: alert ?? Prisma.DbNull,
        ...(!isSame && fresh),
      };
      await this.audit.record(
        actor,
        { action: 'search.save', subject: name, detail: { query, alert } },
        transaction,
      );
      return present(
        await transaction.savedSearch.upsert({ where: { name }, create: { name, ...data }, update: data }),
      );
    });
  }

  async delete(actor: Actor, name: string): Promise<void> {
    await this.db.$transaction(async (transaction) => {
      const old = await this.lock(transaction, name);
      if (!old) throw missing(name);
      await this.callOff(transaction, old);
      await transaction.savedSearch.delete({ where: { name } });
      await this.audit.record(actor, { action: 'search.delete', subject: name }, transaction);
    });
  }

  private async lock(transaction: Transaction, name: string): Promise<Stored | null> {
    await transaction.$executeRaw`SELECT 1 FROM "SavedSearch" WHERE name = ${name} FOR UPDATE`;
    return transaction.savedSearch.findUnique({ where: { name } });
  }

  /** A receiver would otherwise keep the incident open for good. */
  private async callOff(
    transaction: Transaction,
    { name, query, alert, firingSince }: Stored,
  ): Promise<void> {
    if (firingSince === null) return;
    await this.webhooks.emit(
      'alert.resolved',
      { search: name, query, rule: alert, withdrawn: true },
      transaction,
    );
  }
}
