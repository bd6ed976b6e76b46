import * as z from 'zod';
import type { Placement, PreviousFile } from '../../drivers/index.ts';
import type { Secrets } from '../../platform/index.ts';

const Bytes = z
  .codec(z.string(), z.custom<Buffer>(), {
    decode: (text) => Buffer.from(text, 'base64'),
    encode: (bytes) => bytes.toString('base64'),
  })
  .nullable();

const Changes = z.array(z.object({ path: z.string(), before: Bytes, wasExecutable: z.boolean() }));

const StoredJournal = z.object({
  format: z.literal(1),
  changes: Changes,
  placement: z.custom<Placement>().optional(),
  former: z.object({ placement: z.custom<Placement>(), changes: Changes }).optional(),
  secrets: z.array(z.string()),
  failure: z.string().optional(),
});

export interface FormerFiles {
  placement: Placement;
  changes: PreviousFile[];
}

/** All that another worker needs to undo a deployment. */
export interface Journal {
  changes: PreviousFile[];
  /** The runner that got the changes. The camera's settings may be edited before they are undone. */
  placement?: Placement;
  /** In a change of runner, the files that the former one gave up. */
  former?: FormerFiles;
  secrets: string[];
  /** Why it is being undone. */
  failure?: string;
}

export function sealJournal(secrets: Secrets, journal: Journal): string {
  return secrets.seal(JSON.stringify(StoredJournal.encode({ format: 1, ...journal })));
}

export function unsealJournal(secrets: Secrets, sealed: string | null): Journal {
  if (sealed === null) return { changes: [], secrets: [] };
  return StoredJournal.parse(JSON.parse(secrets.unseal(sealed)));
}
