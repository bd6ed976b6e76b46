import { Prisma, type Camera, type Deployment, type Transaction } from './database.ts';

interface Tables {
  Camera: Camera;
  Deployment: Deployment;
}

export interface Patch<Row extends { id: unknown }> {
  id: Row['id'];
  /** The row is changed only while it holds these values. */
  expected?: Partial<Row>;
  change: Partial<Row>;
}

const ID_TYPES = { Camera: 'uuid', Deployment: 'int' };

/** Gives each row its own change, in one statement. Returns the ids of the rows that took theirs. */
export async function patchRows<Table extends keyof Tables>(
  transaction: Transaction,
  table: Table,
  patches: readonly Patch<Tables[Table]>[],
): Promise<Set<Tables[Table]['id']>> {
  if (patches.length === 0) return new Set();
  const ids = new Set(patches.map(({ id }) => id));
  // Only one of the two would be applied. In a batch, this has them made one by one.
  if (ids.size < patches.length) throw new Error('Two patches are for one row.');
  const names = new Set(patches.flatMap(({ change }) => Object.keys(change)));
  const columns = Prisma.raw([...names].map((name) => `"${name}"`).join(', '));
  const idType = Prisma.raw(ID_TYPES[table]);
  const rows = await transaction.$queryRaw<Pick<Tables[Table], 'id'>[]>`
    UPDATE ${Prisma.raw(`"${table}"`)} t
    SET (${columns}) = (SELECT ${columns} FROM jsonb_populate_record(t, patch.change))
    FROM jsonb_to_recordset(${JSON.stringify(patches)}::jsonb) AS patch(id ${idType}, expected jsonb, change jsonb)
    WHERE t.id = ANY(${[...ids]}::${idType}[]) AND t.id = patch.id
      AND (patch.expected IS NULL OR to_jsonb(t) @> patch.expected)
    RETURNING t.id`;
  return new Set(rows.map(({ id }) => id));
}
