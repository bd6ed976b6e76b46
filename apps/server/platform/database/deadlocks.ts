import { setTimeout as sleep } from 'node:timers/promises';
import { Prisma } from './database.ts';

const TRIES = 5;
const PAUSE_MS = 100;
const DEADLOCK = 'P2034';

/**
 * Removing a camera locks its row and then the rows that refer to it, while some workers take the same locks in
 * the other order. PostgreSQL undoes one of the two transactions, which is then safe to run again.
 */
export async function despiteDeadlocks<T>(transact: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await transact();
    } catch (error) {
      const isDeadlock = error instanceof Prisma.PrismaClientKnownRequestError && error.code === DEADLOCK;
      if (!isDeadlock || tries === TRIES) throw error;
      await sleep(PAUSE_MS * tries * Math.random());
    }
  }
}
