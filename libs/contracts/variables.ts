import * as z from 'zod';

/** What follows `vars.` in a template. */
export const VariableKey = z
  .string()
  .max(64)
  .regex(/^(?!__)[A-Za-z_][\w-]*$/, {
    error: 'must start with a letter and hold only letters, digits, "_" and "-"',
  });

export const VariableValue = z
  .string()
  .max(8192)
  .regex(/^[^\0\p{Surrogate}]*$/u, { error: 'may not hold a NUL or half a character' });
