import * as z from 'zod';

/** One line of text that a person gave: anything but control characters. */
export function line(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .regex(/^\P{Cc}*$/u, { error: 'may not hold line breaks or other control characters' });
}

export const Timestamp = z.iso.datetime();

/** The number in a route such as `/rollouts/12`. */
export const RowNumber = z.coerce
  .number({ error: 'must be a number' })
  .int()
  .min(1)
  .max(2 ** 31 - 1);
