import * as z from 'zod';
import { line, RowNumber, Timestamp } from './names.ts';

/** Each role may do all that the ones before it may. */
export const ROLES = ['viewer', 'operator', 'admin'] as const;
export const Role = z.enum(ROLES);
export type Role = z.infer<typeof Role>;

export const DEFAULT_TOKEN_DAYS = 90;

export const NewToken = z.strictObject({
  name: line(100).min(1),
  role: Role,
  expiresInDays: z
    .int()
    .min(1)
    .max(3650)
    .optional()
    .meta({ description: `By default ${DEFAULT_TOKEN_DAYS}.` }),
});
export type NewToken = z.infer<typeof NewToken>;

export const Token = z
  .object({
    id: z.uuid(),
    name: z.string(),
    role: Role,
    createdAt: Timestamp,
    /** Null only for the token in a server's data folder. */
    expiresAt: Timestamp.nullable(),
    /** To the minute. */
    lastUsedAt: Timestamp.nullable(),
  })
  .meta({ id: 'Token' });
export type Token = z.infer<typeof Token>;

/** The only reply that holds the token itself. */
export const IssuedToken = Token.extend({ token: z.string() });
export type IssuedToken = z.infer<typeof IssuedToken>;

export const TokenList = z.object({ items: z.array(Token) });
export type TokenList = z.infer<typeof TokenList>;

export const AuditQuery = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  before: RowNumber.optional(),
  actor: line(200).optional(),
  /** The start of the action's name: `camera.` finds all that was done to cameras. */
  action: line(200).optional(),
  subject: line(1000).optional(),
});
export type AuditQuery = z.infer<typeof AuditQuery>;

export const AuditList = z.object({
  items: z.array(
    z.object({
      id: z.int(),
      time: Timestamp,
      actor: z.string(),
      action: z.string(),
      subject: z.string(),
      detail: z.unknown(),
      /** `session`, or `token` and its id. It tells a user from a token of the same name. */
      via: z.string().nullable(),
      address: z.string().nullable(),
    }),
  ),
});
export type AuditList = z.infer<typeof AuditList>;

export const KeyStatus = z.object({
  keyId: z.string().describe('Names the key that seals, and does not give it away.'),
  source: z.enum(['folder', 'variable']),
  nextKeyId: z.string().nullable().describe('The key that a rotation would move to, if one was given.'),
  stale: z.int().describe('Stored values that an earlier key still seals.'),
});
export type KeyStatus = z.infer<typeof KeyStatus>;

export const KeyRotated = KeyStatus.extend({ previousKeyId: z.string(), resealed: z.int() });
export type KeyRotated = z.infer<typeof KeyRotated>;
