import type { RolloutCamera } from '#contracts';
import type { Transaction } from '../platform/index.ts';
import { readMembers, type MemberEntry } from './read-members.ts';
import { isNotBack } from './step/rollback.ts';
import { rolloutNumbered, type StoredRollout } from './stored-rollout.ts';

function cameraOf(entry: MemberEntry, rollout: StoredRollout): RolloutCamera {
  const { name, wave, cause, reason, changed, moved, deployment, status } = entry;
  const camera = {
    name,
    state: entry.state ?? 'pending',
    reason,
    cause,
    changed,
    moved,
    notBack: isNotBack(rollout, entry),
    warnings: entry.warnings ?? [],
    wave,
    deployment,
  } as const;
  switch (status) {
    case 'offline':
    case 'returned':
      return { ...camera, state: rollout.settings.offline === 'skip' ? 'skipped' : 'offline' };
    case 'superseded': {
      const takenOver =
        entry.supersededBy === null ? reason : `Rollout ${entry.supersededBy} replaced this change.`;
      return { ...camera, state: status, cause: status, reason: takenOver };
    }
    case 'skipped':
    case 'cancelled':
    case 'rolled_back':
    case 'stranded':
      return { ...camera, state: status };
    default:
      return camera;
  }
}

function obstacleOf({ status, cause, reason }: MemberEntry): [cause: string | null, words: string] {
  switch (status) {
    case 'cancelled':
      return ['cancelled', 'the rollback was cancelled.'];
    case 'superseded':
      return ['returned', 'a later rollout or rollback has left it with these files.'];
    case 'offline':
    case 'returned':
      return [cause, `${reason ?? ''} It will be rolled back when it is online again.`];
    default:
      return [cause, reason ?? ''];
  }
}

/** A camera that was to be rolled back takes its warnings, or what stands in the way, from the rollback. */
function withRollback(camera: RolloutCamera, undoing: MemberEntry | undefined): RolloutCamera {
  if (!undoing) return camera;
  if (camera.state === 'rolled_back') return { ...camera, warnings: undoing.warnings ?? [] };
  const [cause, words] = obstacleOf(undoing);
  return camera.notBack && cause !== null
    ? { ...camera, cause, reason: `Not rolled back: ${words}` }
    : camera;
}

/** A rollout's cameras by name, as the API shows them. */
export async function rolloutCameras(
  db: Transaction,
  rollout: StoredRollout,
): Promise<{ entries: MemberEntry[]; cameras: RolloutCamera[] }> {
  const entries = await readMembers(db, rollout);
  const rollback = rollout.rollback
    ? await readMembers(db, await rolloutNumbered(db, rollout.rollback.id))
    : [];
  const undoing = new Map(rollback.map((entry) => [entry.name, entry]));
  return {
    entries,
    cameras: entries.map((entry) => withRollback(cameraOf(entry, rollout), undoing.get(entry.name))),
  };
}
