import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Database, Transaction } from './database.ts';

const MAX_BATCH = 250;
/** After a batch, calls gather for this long. A call to an idle batcher does not wait. */
const GATHER_MS = 20;

interface Call<Input, Output> {
  input: Input;
  resolve(output: Output): void;
  reject(error: unknown): void;
}

/**
 * Turns work on many inputs into a function of one. Calls that come close together share a statement,
 * which costs the server and the database far less than one each. `work` answers in the order asked.
 * If a batch fails, each of its calls is made again alone, so that one bad input spoils no other.
 */
export function batched<Input, Output>(
  work: (inputs: Input[]) => Promise<Output[]>,
): (input: Input) => Promise<Output> {
  const waiting: Call<Input, Output>[] = [];
  let draining = false;

  async function serve(calls: Call<Input, Output>[]): Promise<void> {
    try {
      const outputs = await work(calls.map(({ input }) => input));
      for (const [index, call] of calls.entries()) call.resolve(outputs[index] as Output);
    } catch (error) {
      for (const call of calls) {
        if (calls.length === 1) call.reject(error);
        else void serve([call]);
      }
    }
  }

  async function drain(): Promise<void> {
    draining = true;
    await nextTurn();
    while (waiting.length > 0) {
      await serve(waiting.splice(0, MAX_BATCH));
      if (waiting.length < MAX_BATCH) await sleep(GATHER_MS);
    }
    draining = false;
  }

  return (input) =>
    new Promise((resolve, reject) => {
      waiting.push({ input, resolve, reject });
      if (!draining) void drain();
    });
}

/** The same, with each batch in one transaction. */
export function batchedWrite<Input, Output>(
  db: Database,
  work: (transaction: Transaction, inputs: Input[]) => Promise<Output[]>,
): (input: Input) => Promise<Output> {
  return batched((inputs) =>
    db.$transaction(async (transaction) => {
      // A batch locks many rows in no order. It gives way before PostgreSQL would break a deadlock by
      // failing the other party, who may be a user.
      if (inputs.length > 1) await transaction.$executeRaw`SET LOCAL lock_timeout = '300ms'`;
      return work(transaction, inputs);
    }),
  );
}
