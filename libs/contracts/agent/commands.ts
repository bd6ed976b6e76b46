import * as z from 'zod/mini';
import { AGENT_PROTOCOL } from './messages.ts';

/** Files travel in pieces of this size, so that a small device never holds a large message. */
export const PIECE_BYTES = 48 * 1024;
export const MAX_DELIVERED_BYTES = 4 * 1024 * 1024;
export const MAX_LISTED_FILES = 1000;

const count = z.int().check(z.nonnegative());
const token = z.string().check(z.regex(/^[\w-]{8,64}$/));
const digest = z.string().check(z.regex(/^[0-9a-f]{64}$/));
const base64 = z.string().check(z.maxLength((PIECE_BYTES / 3) * 4));

/** A file on the device. Where its two folders are is the device's own business. */
export const Place = z.object({
  folder: z.enum(['tasks', 'files']),
  name: z.string().check(z.maxLength(500)),
});
export type Place = z.infer<typeof Place>;

/** SHA-256 before and after. Null stands for no file. */
export const SwapChange = z.object({
  place: Place,
  before: z.nullable(digest),
  after: z.nullable(digest),
  executable: z.boolean(),
});
export type SwapChange = z.infer<typeof SwapChange>;

/**
 * Whatever writes needs the ticket of the latest `open`, which ends with the swap, the next `open` or the
 * agent. A command that comes late, or is played again, therefore changes nothing.
 */
export const AgentCommand = z.discriminatedUnion('op', [
  z.object({ op: z.literal('describe') }),
  /** Every task file, and those of `places` that exist. */
  z.object({ op: z.literal('list'), places: z.array(Place).check(z.maxLength(MAX_LISTED_FILES)) }),
  z.object({ op: z.literal('read'), place: Place, offset: count }),
  z.object({ op: z.literal('open') }),
  z.object({ op: z.literal('put'), ticket: token, place: Place, offset: count, data: base64 }),
  z.object({
    op: z.literal('swap'),
    ticket: token,
    changes: z.array(SwapChange).check(z.maxLength(MAX_LISTED_FILES)),
    /** `check` changes nothing. `restore` takes task files with faults too: they were there before. */
    mode: z.enum(['check', 'install', 'restore']),
  }),
]);
export type AgentCommand = z.infer<typeof AgentCommand>;

const Hashes = z.record(z.string(), z.string());

export const AGENT_RESULTS = {
  describe: z.object({
    /** As `getparam.cgi` has them. */
    parameters: z.record(z.string(), z.string()),
    taskVersion: z.string().check(z.regex(/^\d{4}$/)),
    release: z.optional(z.string()),
    /** The newest record of its log. Once that is stored, so is all before it. Older agents do not tell. */
    logEnd: z.optional(z.object({ stream: z.string(), seq: count })),
  }),
  list: z.object({
    files: z
      .array(z.object({ place: Place, size: count, sha256: digest }))
      .check(z.maxLength(MAX_LISTED_FILES)),
  }),
  read: z.object({ data: base64 }),
  open: z.object({ ticket: token }),
  put: z.object({}),
  /** The SHA-256 of each task file that the engine now runs, by name. */
  swap: z.object({ loaded: Hashes }),
};
export type AgentResults = { [Op in keyof typeof AGENT_RESULTS]: z.infer<(typeof AGENT_RESULTS)[Op]> };

/** It is sent again, with the same id, until it is answered. */
export const AgentRequest = z.object({ v: z.literal(AGENT_PROTOCOL), id: token, command: z.unknown() });
export type AgentRequest = z.infer<typeof AgentRequest>;

export const AgentReply = z.object({
  v: z.literal(AGENT_PROTOCOL),
  id: token,
  result: z.optional(z.unknown()),
  error: z.optional(z.object({ code: z.string(), message: z.string() })),
});
export type AgentReply = z.infer<typeof AgentReply>;

/** `stale`: the ticket has ended, or a file is not as the server read it. Starting over may help. */
export type AgentErrorCode = 'unsupported' | 'refused' | 'too-large' | 'disk-full' | 'stale' | 'rejected';
