import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import type { Log } from '../log.ts';
import { PrismaClient, type Prisma } from './generated/client.ts';

export * from './generated/client.ts';

export type Transaction = Prisma.TransactionClient;

export class Database extends PrismaClient {
  /**
   * One more connection, for short work that must commit while its caller is in a transaction. Taken from `pool`,
   * it might never come: all the others may be waiting for a lock that the caller holds.
   */
  readonly sidePool: pg.Pool;

  /** `pool` is for what Prisma cannot express: the log tables. */
  constructor(readonly pool: pg.Pool) {
    super({ adapter: new PrismaPg(pool), transactionOptions: { maxWait: 30_000, timeout: 60_000 } });
    this.sidePool = new pg.Pool({ ...pool.options, max: 1, allowExitOnIdle: true });
    this.sidePool.on('error', (error, client) => pool.emit('error', error, client));
    this.sidePool.on('connect', (client) => pool.emit('connect', client));
  }

  /** Outside a transaction it goes through the pool, which reads many rows faster than Prisma does. */
  async readMany<Row extends pg.QueryResultRow>(
    query: Prisma.Sql,
    transaction?: Transaction,
  ): Promise<Row[]> {
    if (transaction) return transaction.$queryRaw<Row[]>(query);
    return (await this.pool.query<Row>(query.text, query.values)).rows;
  }

  override async $disconnect(): Promise<void> {
    await super.$disconnect();
    if (!this.sidePool.ending) await this.sidePool.end();
  }
}

export function createPool(url: string, log: Log): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max: 12,
    connectionTimeoutMillis: 30_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
    // The Prisma adapter writes times without an offset. A frozen process must not keep its locks for ever.
    options: '-c TimeZone=UTC -c idle_in_transaction_session_timeout=120s',
  });
  pool.on('error', (error) => {
    if (!pool.ending) log.warn('lost a database connection', { error: error.message });
  });
  // A connection that breaks while it is lent out fails its query; unheard, it would also end the process.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

/** Runs plain SQL in one transaction. */
export async function inTransaction<T>(
  pool: pg.Pool,
  work: (client: pg.PoolClient) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    const result = await work(client);
    await client.query('COMMIT');
    client.release();
    return result;
  } catch (error) {
    // Closing the connection rolls back, whatever state it is in.
    client.release(true);
    throw error;
  }
}
