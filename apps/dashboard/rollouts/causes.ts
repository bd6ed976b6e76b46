import type { RolloutCamera } from '#contracts';
import { groupBy } from './camera-progress.ts';

const CAUSES = new Map([
  ['render', 'A variable is missing or has a bad value'],
  ['invalid', 'The checker found an error for the camera'],
  ['not-ours', 'A file of that name is there already'],
  ['conflict', 'Another template has a file of that name'],
  ['serial', 'Another device answers at the address'],
  ['shared-folder', 'The firmware and the agent would both run the files'],
  ['no-task-folder', 'The login cannot see the task folder'],
  ['login', 'The password was refused'],
  ['forbidden', 'The account is not an administrator'],
  ['pin-mismatch', 'The certificate or host key has changed'],
  ['tls', 'No TLS version in common'],
  ['disk-full', "The camera's storage is full"],
  ['active-only', 'The camera offers no passive FTP'],
  ['refused', 'The camera said no'],
  ['unsupported', 'The camera does not support it'],
  ['bad-reply', 'The camera said something unexpected'],
  ['too-large', 'A file or a reply was too large'],
  ['rejected', 'The camera rejected a task file'],
  ['stranded', 'An earlier deployment is not yet undone'],
  ['withdrawn', 'The rollout stopped between two tries'],
  ['agent-install', 'The agent could not be installed'],
  ['unreachable', 'The camera cannot be reached'],
  ['timeout', 'The camera did not answer in time'],
  ['connection-lost', 'The connection broke off'],
  ['busy', 'The camera was busy'],
  ['read-back', 'A file came back different'],
  ['not-reloaded', 'The camera did not reload its tasks'],
  ['interrupted', 'The server was interrupted'],
  ['not-kept', 'The earlier files were not kept'],
  ['abandoned', 'The deployment was abandoned'],
  ['returned', 'A later rollout or rollback has left the change there'],
  ['cancelled', 'The rollback was cancelled'],
  ['superseded', 'A newer rollout has taken the camera over'],
]);

export function causeText(cause: string | null): string {
  return cause === null ? 'No cause is known yet' : (CAUSES.get(cause) ?? `Another fault (${cause})`);
}

export interface FailureGroup {
  cause: string | null;
  title: string;
  names: string[];
  /** The different messages, the most frequent first. */
  reasons: string[];
}

/** The largest group first. */
export function byCause(cameras: readonly RolloutCamera[]): FailureGroup[] {
  const largestFirst = <Key>(groups: [Key, RolloutCamera[]][]): [Key, RolloutCamera[]][] =>
    groups.sort(([, a], [, b]) => b.length - a.length);
  return largestFirst(groupBy(cameras, ({ cause }) => cause)).map(([cause, members]) => {
    const reasons = largestFirst(groupBy(members, ({ reason }) => reason)).flatMap(
      ([reason]) => reason ?? [],
    );
    return { cause, title: causeText(cause), names: members.map(({ name }) => name), reasons };
  });
}
