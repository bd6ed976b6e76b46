import type { RolloutCamera } from '#contracts';
import { groupBy } from '../ui/group-by.ts';

const CAUSES = new Map([
  ['render', 'A variable is missing or has an invalid value'],
  ['invalid', 'The checker found an error for the camera'],
  ['not-ours', 'A file with the same name is already on the camera'],
  ['conflict', 'Another template has a file with the same name'],
  ['serial', 'A different device is at the address'],
  ['shared-folder', 'The firmware and the agent would both run the files'],
  ['no-task-folder', 'The account cannot access the task folder'],
  ['login', 'The password was refused'],
  ['forbidden', 'The account is not an administrator'],
  ['pin-mismatch', 'The certificate or host key has changed'],
  ['tls', 'The camera has no supported TLS version'],
  ['disk-full', "The camera's storage is full"],
  ['active-only', 'The camera does not support passive FTP'],
  ['refused', 'The camera refused the request'],
  ['unsupported', 'The camera does not support this operation'],
  ['bad-reply', 'The camera sent an unexpected response'],
  ['too-large', 'A file or a response was too large'],
  ['rejected', 'The camera rejected a task file'],
  ['stranded', 'An earlier deployment is not undone yet'],
  ['withdrawn', 'The rollout stopped between two attempts'],
  ['agent-install', 'The agent could not be installed'],
  ['unreachable', 'The camera cannot be reached'],
  ['timeout', 'The camera did not respond in time'],
  ['connection-lost', 'The connection was lost'],
  ['busy', 'The camera was busy'],
  ['read-back', 'A file failed verification after upload'],
  ['not-reloaded', 'The camera did not reload its tasks'],
  ['interrupted', 'The server was interrupted'],
  ['not-kept', 'The previous files were not saved'],
  ['abandoned', 'The deployment was abandoned'],
  ['returned', 'A later rollout or rollback kept the change on the camera'],
  ['cancelled', 'The rollback was cancelled'],
  ['superseded', 'The camera is now in a newer rollout'],
]);

export function causeText(cause: string | null): string {
  return cause === null ? 'The cause is not known yet' : (CAUSES.get(cause) ?? `Other error (${cause})`);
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
