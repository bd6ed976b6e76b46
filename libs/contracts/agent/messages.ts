import * as z from 'zod/mini';
import { LOG_LEVELS } from './log-levels.ts';

export const AGENT_PROTOCOL = 1;
export const MAX_BATCH_RECORDS = 1000;
export const MAX_MESSAGE_BYTES = 1024 * 1024;

const count = z.int().check(z.nonnegative());
const streamId = z.string().check(z.regex(/^[\w-]{8,64}$/));

export const LogRecord = z.object({
  /** Rises by one per record of a stream, from 1. */
  seq: count,
  /** The device's clock, in milliseconds since the epoch. It may be years off. */
  time: z.int(),
  level: z.enum(LOG_LEVELS),
  tag: z.string(),
  message: z.string(),
  /** What the record is about, such as `start` or `exit`. A reader must expect kinds that later agents add. */
  kind: z.optional(z.string()),
  file: z.optional(z.string()),
  event: z.optional(count),
  /** The same for every record of one run, and unique on its camera. */
  run: z.optional(z.string()),
  exitCode: z.optional(z.int()),
  durationMs: z.optional(count),
  /** The tail of an exited process's output. */
  output: z.optional(z.string()),
  input: z.optional(z.object({ type: z.string(), id: count, status: z.string() })),
  /** How many records a full spool has dropped since the last such record that arrives. */
  dropped: z.optional(count),
});
export type LogRecord = z.infer<typeof LogRecord>;

/**
 * Records of one stream, in order. An agent opens a new stream at each start, so a sequence number is
 * never used twice. It sends the oldest unacknowledged records, and no later ones until they are
 * acknowledged: the server stores what lies above the stream's highest stored number.
 */
export const LogBatch = z.object({
  v: z.literal(AGENT_PROTOCOL),
  stream: streamId,
  /** The device's clock when this was sent. It lets the server place records of a wrong clock. */
  sentAt: z.int(),
  records: z.array(LogRecord).check(z.minLength(1), z.maxLength(MAX_BATCH_RECORDS)),
});
export type LogBatch = z.infer<typeof LogBatch>;

/** Sent after commit: the stream's records up to `seq` are stored, and the agent may drop them. */
export const LogAck = z.object({ v: z.literal(AGENT_PROTOCOL), stream: streamId, seq: count });
export type LogAck = z.infer<typeof LogAck>;

export const AgentStatus = z.discriminatedUnion('online', [
  z.object({ v: z.literal(AGENT_PROTOCOL), online: z.literal(false) }),
  z.object({
    v: z.literal(AGENT_PROTOCOL),
    online: z.literal(true),
    version: z.string().check(z.maxLength(64)),
    /** That of its config file. */
    release: z.optional(z.string().check(z.maxLength(64))),
    /** The device's clock when this was sent. */
    sentAt: z.int(),
    /** SHA-256 of each loaded task file, by name. */
    files: z.record(z.string(), z.string()),
    spooledRecords: count,
  }),
]);
export type AgentStatus = z.infer<typeof AgentStatus>;
