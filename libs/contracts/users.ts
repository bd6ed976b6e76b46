import * as z from 'zod';
import { Role } from './access.ts';
import { line, Timestamp } from './names.ts';

export const MIN_PASSWORD_LENGTH = 12;

/** Every request but GET and HEAD that comes with a session's cookie carries its `csrfToken` here. */
export const CSRF_HEADER = 'x-csrf-token';

/** Stored in lower case, so that two users cannot differ by case alone. */
export const UserName = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[a-z0-9][a-z0-9._@+-]{0,99}$/, {
    error: 'must be up to 100 of a-z, 0-9 and . _ @ + -, and begin with a letter or digit',
  });

const GivenPassword = z.string().max(256);
const NewPassword = GivenPassword.min(MIN_PASSWORD_LENGTH, {
  error: `must have at least ${MIN_PASSWORD_LENGTH} characters`,
});

export const User = z
  .object({
    name: z.string(),
    role: Role,
    disabled: z.boolean(),
    createdAt: Timestamp,
    lastSignInAt: Timestamp.nullable(),
  })
  .meta({ id: 'User' });
export type User = z.infer<typeof User>;

export const UserList = z.object({ items: z.array(User) });
export type UserList = z.infer<typeof UserList>;

export const NewUser = z.strictObject({ name: UserName, role: Role, password: NewPassword });
export type NewUser = z.infer<typeof NewUser>;

export const UserChange = z.strictObject({
  role: Role.optional(),
  password: NewPassword.optional(),
  disabled: z.boolean().optional(),
});
export type UserChange = z.infer<typeof UserChange>;

export const SignIn = z.union(
  [
    z.strictObject({ name: line(200).trim().toLowerCase(), password: GivenPassword }),
    z.strictObject({ link: line(200) }),
  ],
  { error: 'give a name and a password, or a link' },
);
export type SignIn = z.infer<typeof SignIn>;

export const Session = z
  .object({
    name: z.string(),
    role: Role,
    csrfToken: z.string(),
    /** False if it began with a link that a token made: there is then no user, and no password to change. */
    hasPassword: z.boolean(),
  })
  .meta({ id: 'Session' });
export type Session = z.infer<typeof Session>;

export const CurrentSession = z.object({ session: Session.nullable() });
export type CurrentSession = z.infer<typeof CurrentSession>;

export const PasswordChange = z.strictObject({ current: GivenPassword, password: NewPassword });
export type PasswordChange = z.infer<typeof PasswordChange>;

/** The dashboard takes `link` from its address, `/#link=SECRET`, and signs in with it. It works once. */
export const SignInLink = z.object({
  link: z.string(),
  expiresAt: Timestamp,
  publicUrl: z.string().optional().describe('Where browsers reach the server, if that is configured.'),
});
export type SignInLink = z.infer<typeof SignInLink>;
