import type { Signal } from '#engine';
import { eventType } from '#task-file';

const LEVELS = ['normal', 'trigger'];
const NAME = /^[a-z][\w-]{0,31}$/i;
const MAX_ID = 9999;

/** Reads the words of `signal TYPE ID STATUS`. Types of later firmware, such as `pir`, are let through. */
export function parseSignal(type: string, id: string, status: string): Signal {
  if (type.toLowerCase() === 'boot')
    throw new Error('boot cannot be signalled: it pulses by itself, once per device boot.');
  if (!NAME.test(type)) throw new Error(`"${type}" is not an input type. Use di, do, motion or visignal.`);
  if (!/^\d+$/.test(id) || Number(id) > MAX_ID) {
    throw new Error(`"${id}" is not an input id. Use a whole number from 0 to ${MAX_ID}.`);
  }
  const signal = { type: type.toLowerCase(), id: Number(id), status: status.toLowerCase() };
  const statuses = eventType(signal.type)?.statuses ?? LEVELS;
  if (!statuses.includes(signal.status)) {
    throw new Error(`"${status}" is not a status of ${type}. Use ${statuses.join(' or ')}.`);
  }
  return signal;
}
