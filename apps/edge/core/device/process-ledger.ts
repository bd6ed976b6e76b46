import { endGroup } from './process-group.ts';
import { groupMembers, hasVariable, processStat } from './procfs.ts';
import type { System } from './system.ts';

/** Set for each process to a value of its own, which its children inherit. */
export const MARK_VARIABLE = 'CAMFLEET_EDGE_PROCESS';

const ENTRY = /^v1\.([\w-]+)\.(\d+)\.(\d+)\.([\w-]+)$/;

/**
 * Notes the running process groups, so that the next agent can end them if this one is killed. An entry is
 * an empty file whose name says it all: it cannot be torn, and takes no data block of the flash.
 */
export class ProcessLedger {
  constructor(
    private readonly system: System,
    private readonly folder: string,
    private readonly bootId: string,
  ) {
    system.files.makeFolder(folder, 0o700);
  }

  /** Returns the means to strike the entry. A full disk must not keep tasks from running. */
  enter(pid: number, mark: string): () => void {
    const { files } = this.system;
    const started = processStat(files, pid)?.started;
    const path = `${this.folder}/v1.${this.bootId}.${pid}.${started ?? ''}.${mark}`;
    if (started) attempt(() => files.append(path, new Uint8Array(0)));
    return () => attempt(() => files.remove(path));
  }

  /** Ends what an earlier agent left running, and tells how many groups that were. */
  async endOrphans(): Promise<number> {
    const { files } = this.system;
    const entries = files.list(this.folder);
    const groups = entries.flatMap((entry) => this.survivingGroup(entry) ?? []);
    await Promise.all(groups.map((group) => endGroup(this.system, group)));
    for (const entry of entries) attempt(() => files.remove(`${this.folder}/${entry}`));
    return groups.length;
  }

  /** The number alone proves nothing: it may have gone to a stranger since. */
  private survivingGroup(entry: string): number | null {
    const [, bootId, pid, started, mark = ''] = ENTRY.exec(entry) ?? [];
    const group = Number(pid);
    if (bootId !== this.bootId || group <= 1) return null;
    const { files } = this.system;
    const leader = processStat(files, group);
    if (leader) return leader.started === started ? group : null;
    return groupMembers(files, group).some((member) => hasVariable(files, member.pid, MARK_VARIABLE, mark))
      ? group
      : null;
  }
}

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // The spool, on the same disk, reports the trouble.
  }
}
