import * as z from 'zod/mini';

const text = z.string().check(z.minLength(1));

/** The agent's config file (JSON), as `camfleet cameras agent-config` prints it. */
export const AgentConfig = z.object({
  version: z.literal(1),
  camera: z.object({
    id: text,
    name: text,
    /** An IANA name. Without it, the device's own zone. */
    timeZone: z.optional(text),
  }),
  taskDir: z.optional(text),
  stateDir: z.optional(text),
  /** Where the CGI commands are answered. Without it, no port is opened. */
  http: z.optional(
    z.object({
      host: text,
      port: z.int().check(z.gte(0), z.lte(65535)),
      username: z.string(),
      realm: text,
      /** Hex MD5 of `username:realm:password`: it verifies a login, so the password need not be here. */
      ha1: z.string().check(z.regex(/^[0-9a-f]{32}$/)),
    }),
  ),
  /** Without it, tasks run all the same and the log stays on the device. */
  broker: z.optional(z.object({ url: text, username: text, password: text })),
});
export type AgentConfig = z.infer<typeof AgentConfig>;
