import type pg from 'pg';
import { createPool, errorMessage, withoutLogin, type Log } from '../platform/index.ts';

/** One connection, closed afterwards, which rolls back whatever `work` has not committed. */
export async function withConnection<T>(
  url: string,
  log: Log,
  work: (client: pg.ClientBase) => Promise<T>,
): Promise<T> {
  const pool = createPool(url, log);
  try {
    const client = await pool.connect().catch((error: unknown) => {
      throw new Error(`the database at ${withoutLogin(url)} cannot be used: ${errorMessage(error)}`);
    });
    return await work(client).finally(() => client.release(true));
  } finally {
    await pool.end();
  }
}
