import type { RolloutCamera } from '#contracts';
import type { Lot } from './standing.ts';

interface Look {
  lot: Lot;
  label: string;
  colour: string;
}

const NOT_BACK: Look = { lot: 'notBack', label: 'Not rolled back', colour: 'red' };
const LOOKS: Record<RolloutCamera['state'], Look> = {
  pending: { lot: 'waiting', label: 'Waiting', colour: 'gray' },
  queued: { lot: 'deploying', label: 'Queued', colour: 'blue' },
  inspecting: { lot: 'deploying', label: 'Inspecting', colour: 'blue' },
  staging: { lot: 'deploying', label: 'Uploading', colour: 'blue' },
  installing: { lot: 'deploying', label: 'Installing', colour: 'blue' },
  reloading: { lot: 'deploying', label: 'Reloading', colour: 'blue' },
  restoring: { lot: 'deploying', label: 'Restoring', colour: 'orange' },
  succeeded: { lot: 'succeeded', label: 'Done', colour: 'green' },
  stranded: { lot: 'failed', label: 'Half changed', colour: 'red' },
  refused: { lot: 'failed', label: 'Refused', colour: 'red' },
  failed: { lot: 'failed', label: 'Failed', colour: 'red' },
  offline: { lot: 'away', label: 'Offline', colour: 'orange' },
  skipped: { lot: 'away', label: 'Skipped', colour: 'orange' },
  superseded: { lot: 'leftOut', label: 'Taken over', colour: 'gray' },
  cancelled: { lot: 'leftOut', label: 'Not reached', colour: 'gray' },
  rolled_back: { lot: 'rolledBack', label: 'Rolled back', colour: 'violet' },
};

export const lookOf = ({ state, notBack }: RolloutCamera): Look => (notBack ? NOT_BACK : LOOKS[state]);
export const lotOf = (camera: RolloutCamera): Lot => lookOf(camera).lot;

/** It failed, or was passed over for being offline: a retry is for these. */
export const isTroubled = ({ state }: RolloutCamera): boolean =>
  ['failed', 'away'].includes(LOOKS[state].lot);

export function grouped<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): [Key, Item[]][] {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups];
}
