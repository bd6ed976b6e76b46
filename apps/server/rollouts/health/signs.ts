import type { SignCoverage } from '#contracts';
import { Prisma, type Transaction } from '../../platform/index.ts';

const HEARTBEAT = Prisma.sql`interval '1 minute'`;

/** What of a camera's log reaches us: an agent's, a firmware's with levels or without, or nothing. */
export type LogKind = 'agent' | 'levels' | 'plain' | 'none';

export interface LogAbility {
  log: LogKind;
  /** It held the template before, and still holds it. A first installation is meant to fire more, and a removal less. */
  upgraded: boolean;
}

export const CAN_SHOW: Record<Exclude<keyof SignCoverage, 'cameras'>, (camera: LogAbility) => boolean> = {
  restarts: ({ log }) => log !== 'none',
  errors: ({ log }) => log === 'agent' || log === 'levels',
  failedProcesses: ({ log }) => log === 'agent',
  firings: ({ log, upgraded }) => log === 'agent' && upgraded,
};

export function coverageOf(cameras: readonly LogAbility[]): SignCoverage {
  const count = (sign: keyof typeof CAN_SHOW): number => cameras.filter(CAN_SHOW[sign]).length;
  return {
    cameras: cameras.length,
    restarts: count('restarts'),
    errors: count('errors'),
    failedProcesses: count('failedProcesses'),
    firings: count('firings'),
  };
}

/**
 * By camera id, as far as their logs have been read. An agent's log comes through the broker alone, so it must have
 * been connected at some time `since`.
 */
export async function logKinds(
  db: Transaction,
  cameraIds: readonly string[],
  since: Date,
): Promise<Map<string, LogKind>> {
  const rows = await db.$queryRaw<{ id: string; log: LogKind }[]>`
    SELECT c.id, CASE
        WHEN c.runner = 'edge' THEN
          CASE WHEN a."sealedBrokerPassword" IS NOT NULL AND (a.online OR a."seenAt" > ${since}::timestamptz - ${HEARTBEAT})
            THEN 'agent' ELSE 'none' END
        WHEN k."hasLevels" OR k."syslogAt" IS NOT NULL THEN 'levels' ELSE 'plain' END AS log
    FROM "Camera" c LEFT JOIN "Agent" a ON a."cameraId" = c.id LEFT JOIN "LogCursor" k ON k."cameraId" = c.id
    WHERE c.id = ANY(${cameraIds}::uuid[])`;
  return new Map(rows.map(({ id, log }) => [id, log]));
}
