import { decodeText, encodeUtf8 } from '#task-file';
import type { DeliveryDisk } from '../host.ts';
import { ifPresent, parentOf } from './places.ts';

/** Beside the tasks and not in the state folder, whose loss must not leave a swap half done. */
const JOURNAL_NAME = '.camfleet-swap-v1';

/** Without a copy, the file is removed. */
export interface Move {
  path: string;
  copy: string | null;
}

/** A line of the journal: a copy that is about to be made, or the decision to swap. */
type Entry = { copy: string } | { moves: Move[] };

/**
 * Makes the change of several files one step. Copies are made beside their files, and synced. One synced
 * line then decides the swap: before it the copies are litter, and after it any start completes the moves.
 */
export class SwapJournal {
  private readonly path: string;
  private readonly files: DeliveryDisk['files'];

  constructor({ files, taskDir }: DeliveryDisk) {
    this.files = files;
    this.path = `${taskDir}/${JOURNAL_NAME}`;
  }

  /** Makes an empty copy for the file, on the same file system, and returns its path. */
  beginCopy(path: string, number: number): string {
    const copy = `${parentOf(path)}/.camfleet-${number}.part`;
    this.write({ copy });
    this.files.makeFolder(parentOf(path), 0o755);
    this.files.remove(copy);
    this.files.append(copy, new Uint8Array(0));
    return copy;
  }

  async decide(moves: Move[]): Promise<void> {
    const copies = moves.flatMap(({ copy }) => copy ?? []);
    for (const copy of copies) await this.files.sync(copy);
    await this.syncFolders(copies);
    this.write({ moves });
    await this.files.sync(this.path);
    await this.syncFolders([this.path]);
  }

  /** Completes a decided swap, with no pause in which a task could start. False if there is none. */
  carryOut(): boolean {
    const moves = this.decided();
    for (const { path, copy } of moves ?? []) {
      ifPresent(() => (copy === null ? this.files.remove(path) : this.files.rename(copy, path)));
    }
    return moves !== undefined;
  }

  /** Removes the journal, and whatever copies are left. */
  async close(): Promise<void> {
    const entries = this.read();
    if (!entries) return;
    const moves = this.decided();
    if (moves) {
      await this.syncFolders(moves.map(({ path }) => path));
      this.files.remove(this.path);
      // A decision that came back after a power cut would move only some copies, or the next swap's.
      await this.syncFolders([this.path]);
    }
    for (const entry of entries) if ('copy' in entry) ifPresent(() => this.files.remove(entry.copy));
    this.files.remove(this.path);
  }

  private decided(): Move[] | undefined {
    return this.read()?.find((entry): entry is { moves: Move[] } => 'moves' in entry)?.moves;
  }

  private write(entry: Entry): void {
    this.files.append(this.path, encodeUtf8(`\n${JSON.stringify(entry)}`));
  }

  /** A torn line counts as never written. */
  private read(): Entry[] | null {
    const bytes = ifPresent(() => this.files.read(this.path));
    if (!bytes) return null;
    return decodeText(bytes)
      .text.split('\n')
      .flatMap((line) => {
        try {
          return line.startsWith('{') ? [JSON.parse(line) as Entry] : [];
        } catch {
          return [];
        }
      });
  }

  /** Of these files, and all above them, as any may be new. Some file systems cannot sync a folder. */
  private async syncFolders(paths: readonly string[]): Promise<void> {
    const folders = new Set(paths.map(parentOf));
    for (const folder of folders) {
      folders.add(parentOf(folder));
      await this.files.sync(folder).catch(() => undefined);
    }
  }
}
