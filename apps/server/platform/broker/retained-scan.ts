import { Readable } from 'node:stream';
import type { Aedes } from 'aedes';

interface Persistence {
  createRetainedStreamCombi(patterns: string[]): Readable;
}

/**
 * aedes looks through every retained message at each subscription, so the time for a fleet to connect would
 * grow with the square of its size. Agents subscribe to `down` topics, on which nothing is retained.
 */
export function spareAgentsTheRetainedScan(aedes: Aedes): void {
  const { persistence } = aedes as Aedes & { persistence: Persistence };
  const scan = persistence.createRetainedStreamCombi.bind(persistence);
  persistence.createRetainedStreamCombi = (patterns) =>
    patterns.every((pattern) => pattern.includes('/down/')) ? Readable.from([]) : scan(patterns);
}
