import type { CameraView } from '#contracts';

/** The lines of `cameras show` that come from the agent's last heartbeat. */
export function agentFacts(agent: NonNullable<CameraView['agent']>): Record<string, string | null> {
  const { online, revoked, version, clockOffsetSeconds: offset, spooledRecords, files } = agent;
  return {
    Agent: `${revoked ? 'revoked' : online ? 'online' : 'offline'} ${version ?? ''}`,
    'Agent clock': offset === null ? null : `${Math.abs(offset)} s ${offset < 0 ? 'behind' : 'ahead'}`,
    'Agent spool': spooledRecords === null ? null : `${spooledRecords} waiting`,
    'Agent tasks': Object.entries(files)
      .map(([name, hash]) => `${name} ${hash.slice(0, 12)}`)
      .join(', '),
  };
}
