import * as z from 'zod';
import type { Secrets } from '../platform/secrets.ts';
import type { PreviousFile } from './deployment-plan.ts';

const Bytes = z
  .codec(z.string(), z.custom<Buffer>(), {
    decode: (text) => Buffer.from(text, 'base64'),
    encode: (bytes) => bytes.toString('base64'),
  })
  .nullable();

const StoredJournal = z.object({
  format: z.literal(1),
  changes: z.array(z.object({ path: z.string(), before: Bytes, wasExecutable: z.boolean() })),
  secrets: z.array(z.string()),
  failure: z.string().optional(),
});

/** All that another worker needs to undo a deployment. */
export interface Journal {
  changes: PreviousFile[];
  secrets: string[];
  /** Why it is being undone. */
  failure?: string;
}

export function sealJournal(secrets: Secrets, journal: Journal): string {
  return secrets.seal(JSON.stringify(StoredJournal.encode({ format: 1, ...journal })));
}

export function unsealJournal(secrets: Secrets, sealed: string): Journal {
  return StoredJournal.parse(JSON.parse(secrets.unseal(sealed)));
}
