import type { Manifest } from './manifest.ts';

/** What a user is told of a backup. It never holds the key. */
export interface Summary extends Pick<Manifest, 'version' | 'createdAt' | 'withLogs' | 'keyId'> {
  withKey: boolean;
  rows: number;
}

export function summaryOf({ version, createdAt, withLogs, keyId, key }: Manifest, rows: number): Summary {
  return { version, createdAt, rows, withLogs, withKey: key !== null, keyId };
}
