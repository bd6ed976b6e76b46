import { Prisma } from '../platform/index.ts';

/** For more cameras, sending their ids takes longer than reading every camera's rows. */
const MAX_IDS = 1000;

/** A condition that the rows of these cameras meet. Others may meet it too, so look the rows up by id. */
export function coveringCameras(
  column: Prisma.Sql,
  cameras: readonly { id: string }[] | undefined,
): Prisma.Sql {
  if (!cameras || cameras.length > MAX_IDS) return Prisma.sql`true`;
  return Prisma.sql`${column} = ANY(${cameras.map(({ id }) => id)}::uuid[])`;
}
