import * as z from 'zod';

const Relation = z.object({ schema: z.string(), name: z.string() });
export type Relation = z.infer<typeof Relation>;

const LITERAL = String.raw`(-?\d+|'[^'\\]*'|MINVALUE|MAXVALUE|NULL|true|false|(modulus|remainder) \d+)`;
/** A bound becomes part of a statement, so it may hold nothing but literals. */
const BOUND = new RegExp(
  String.raw`^(DEFAULT|FOR VALUES( (FROM|TO|IN|WITH) \(${LITERAL}(, ${LITERAL})*\))+)$`,
);

const Table = Relation.extend({
  columns: z.array(z.string()),
  partitionOf: Relation.extend({ bound: z.string().regex(BOUND) }).nullable(),
});
export type Table = z.infer<typeof Table>;

const Sequence = Relation.extend({ lastValue: z.string().regex(/^-?\d+$/) });
export type Sequence = z.infer<typeof Sequence>;

/** What a backup says of itself. The rows of its tables follow, in this order. */
export const Manifest = z.object({
  version: z.string(),
  createdAt: z.iso.datetime(),
  migrations: z.array(z.string()),
  withLogs: z.boolean(),
  /** Names the key that opens the secrets. Null if no server has started on the database. */
  keyId: z.string().nullable(),
  /** The key itself, if it was asked for. */
  key: z.string().nullable(),
  tables: z.array(Table),
  sequences: z.array(Sequence),
});
export type Manifest = z.infer<typeof Manifest>;
