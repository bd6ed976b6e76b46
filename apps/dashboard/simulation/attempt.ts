import { SimulationError } from '#engine';

/** A scenario that makes no sense is an answer to show. Any other error is a bug. */
export function attempt<Result>(work: () => Result): Result | SimulationError {
  try {
    return work();
  } catch (error) {
    if (error instanceof SimulationError) return error;
    throw error;
  }
}
