import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { endGroup } from './process-group.ts';
import { groupMembers, hasVariable, processStat } from './procfs.ts';

/** Set for each process to a value of its own, which its children inherit. */
export const MARK_VARIABLE = 'CAMFLEET_EDGE_PROCESS';

const ENTRY = /^v1\.([\w-]+)\.(\d+)\.(\d+)\.([\w-]+)$/;

/**
 * Notes the running process groups, so that the next agent can end them if this one is killed. An entry is
 * an empty file whose name says it all: it cannot be torn, and takes no data block of the flash.
 */
export class ProcessLedger {
  constructor(
    private readonly folder: string,
    private readonly bootId: string,
  ) {
    mkdirSync(folder, { recursive: true });
  }

  /** Returns the means to strike the entry. A full disk must not keep tasks from running. */
  enter(pid: number, mark: string): () => void {
    const started = processStat(pid)?.started;
    const path = join(this.folder, `v1.${this.bootId}.${pid}.${started ?? ''}.${mark}`);
    if (started) attempt(() => writeFileSync(path, ''));
    return () => attempt(() => rmSync(path, { force: true }));
  }

  /** Ends what an earlier agent left running, and tells how many groups that were. */
  async endOrphans(): Promise<number> {
    const entries = readdirSync(this.folder);
    const groups = entries.flatMap((entry) => this.survivingGroup(entry) ?? []);
    await Promise.all(groups.map(endGroup));
    for (const entry of entries) attempt(() => rmSync(join(this.folder, entry)));
    return groups.length;
  }

  /** The number alone proves nothing: it may have gone to a stranger since. */
  private survivingGroup(entry: string): number | null {
    const [, bootId, pid, started, mark = ''] = ENTRY.exec(entry) ?? [];
    const group = Number(pid);
    if (bootId !== this.bootId || group <= 1) return null;
    const leader = processStat(group);
    if (leader) return leader.started === started ? group : null;
    return groupMembers(group).some((member) => hasVariable(member.pid, MARK_VARIABLE, mark)) ? group : null;
  }
}

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // The spool, on the same disk, reports the trouble.
  }
}
