import * as z from 'zod';

/** The body of every error reply (RFC 9457). */
export const ProblemDocument = z
  .looseObject({ type: z.string(), title: z.string(), status: z.int(), detail: z.string() })
  .meta({ id: 'Problem' });
export type ProblemDocument = z.infer<typeof ProblemDocument>;
