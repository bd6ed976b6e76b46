import { setTimeout as sleep } from 'node:timers/promises';
import { Prisma } from './database.ts';

const TRIES = 5;
const PAUSE_MS = 100;
const DEADLOCK = 'P2034';

function isDeadlock(error: unknown): boolean {
  if (!(error instanceof Prisma.PrismaClientKnownRequestError)) return false;
  // Every failure of a raw statement has one code, and PostgreSQL's own is in the message.
  return error.code === DEADLOCK || error.message.includes('Code: `40P01`');
}

/**
 * Removing a camera locks its row and then the rows that refer to it, while some workers take the same locks in
 * the other order. PostgreSQL undoes one of the two transactions, which is then safe to run again.
 */
export async function despiteDeadlocks<T>(transact: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await transact();
    } catch (error) {
      if (!isDeadlock(error) || tries === TRIES) throw error;
      await sleep(PAUSE_MS * tries * Math.random());
    }
  }
}
