import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, scratchFolder } from '../../../../e2e/testing/programs.ts';
import { nodeSystem } from '../../node/system.ts';
import { groupMembers } from '../../testing/processes.ts';
import { MARK_VARIABLE, ProcessLedger } from './process-ledger.ts';

/** A group of two that is in the ledger. Its leader ends when its input is closed. */
async function enteredGroup(markInGroup: string) {
  const folder = scratchFolder();
  const env = { ...process.env, [MARK_VARIABLE]: markInGroup };
  const leader = spawn('/bin/sh', ['-c', 'sleep 300 & read line'], { detached: true, env });
  const group = leader.pid!;
  onTestFinished(() => {
    for (const { pid } of groupMembers(group)) process.kill(pid, 'SIGKILL');
    folder.remove();
  });
  new ProcessLedger(nodeSystem, folder.path, 'boot').enter(group, 'ours');
  // In the middle of an exec, a process shows no environment.
  await eventually(() => {
    const { pid } = groupMembers(group).find((member) => member.pid !== group)!;
    expect(readFileSync(`/proc/${pid}/cmdline`, 'latin1')).toMatch(/^sleep\0/);
    expect(readFileSync(`/proc/${pid}/environ`, 'latin1')).toContain(`${MARK_VARIABLE}=${markInGroup}`);
  });
  return { path: folder.path, group, leader };
}

test.each([
  ['ends a group that has lost its leader', 'ours', 0],
  ["spares a stranger's leaderless group of the same number", 'theirs', 1],
])('%s', async (_name, mark, survivors) => {
  const { path, group, leader } = await enteredGroup(mark);
  leader.stdin.end();
  await once(leader, 'exit');
  expect(await new ProcessLedger(nodeSystem, path, 'boot').endOrphans()).toBe(1 - survivors);
  await eventually(() => expect(groupMembers(group)).toHaveLength(survivors));
  expect(readdirSync(path)).toEqual([]);
});

test('spares a later process with the same pid', async () => {
  const { path, group } = await enteredGroup('ours');
  renameSync(join(path, readdirSync(path)[0]!), join(path, `v1.boot.${group}.1.ours`));
  expect(await new ProcessLedger(nodeSystem, path, 'boot').endOrphans()).toBe(0);
  expect(groupMembers(group)).toHaveLength(2);
});

test('spares everything after a reboot', async () => {
  const { path, group } = await enteredGroup('ours');
  expect(await new ProcessLedger(nodeSystem, path, 'next-boot').endOrphans()).toBe(0);
  expect(groupMembers(group)).toHaveLength(2);
});
