import * as z from 'zod/mini';
import { TimeZoneRules } from './time-zone-rules.ts';

const text = z.string().check(z.minLength(1));
const count = z.optional(z.int().check(z.nonnegative()));

/** The agent's config file (JSON), as `camfleet cameras agent-config` prints it. */
export const AgentConfig = z.object({
  version: z.literal(1),
  camera: z.object({
    id: text,
    name: text,
    /** An IANA name. Without it, the device's own zone. */
    timeZone: z.optional(text),
    /** For the static build. The Node build knows every zone by its name. */
    timeZoneRules: z.optional(TimeZoneRules),
  }),
  taskDir: z.optional(text),
  stateDir: z.optional(text),
  /** Lets the server change the task folder and the files folder through the broker. */
  delivery: z.optional(z.literal('mqtt')),
  /** Where that puts scripts and other support files. The default is /mnt/flash. */
  filesDir: z.optional(text),
  /** Set by `install-agent`, which tells by it that the new binary and config are the ones that report. */
  release: z.optional(text.check(z.maxLength(64))),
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
  broker: z.optional(
    z.object({
      url: text,
      username: text,
      password: text,
      /** PEM certificates that a TLS broker is verified against. Without them, the runtime's own roots. */
      ca: z.optional(text),
      /** After this much silence the agent pings, and half as much later it gives the connection up. */
      keepaliveSeconds: z.optional(z.int().check(z.gte(2), z.lte(3600))),
    }),
  ),
  /** The folders whose programs `eventtask.cgi?method=exec` may run. Without any, it is off. */
  exec: z.optional(z.object({ folders: z.array(text) })),
  spool: z.optional(z.object({ maxBytes: z.int().check(z.gte(64 * 1024)) })),
  /** The camera whose digital inputs and outputs are read, over HTTP, as `di` and `do` inputs. */
  poll: z.optional(
    z.object({
      url: text,
      username: z.string(),
      password: z.string(),
      intervalMs: z.optional(z.int().check(z.gte(50), z.lte(60_000))),
      types: z.optional(z.array(z.enum(['di', 'do']))),
    }),
  ),
  /** What `getparam.cgi` tells of the device. */
  device: z.optional(
    z.object({
      model: z.optional(text),
      serial: z.optional(text),
      firmware: z.optional(text),
      inputs: z.optional(z.object({ di: count, do: count, motion: count, pir: count, vi: count })),
    }),
  ),
});
export type AgentConfig = z.infer<typeof AgentConfig>;
