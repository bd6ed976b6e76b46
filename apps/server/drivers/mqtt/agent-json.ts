import { MAX_MESSAGE_BYTES } from '#contracts';
import { storable } from '../../platform/index.ts';

/** Reads an agent's message, with its text made fit for the database. */
export function parseJson(payload: Buffer): unknown {
  if (payload.length > MAX_MESSAGE_BYTES) throw new Error(`it is over ${MAX_MESSAGE_BYTES} bytes`);
  return JSON.parse(payload.toString(), (_key, value: unknown) =>
    typeof value === 'string' ? storable(value) : value,
  );
}
