import { MAX_DELIVERED_BYTES, type Place, type SwapChange } from '#contracts/agent';
import { initialState, step, type TaskSource } from '#engine';
import type { DeliveryDisk, Host } from '../host.ts';
import { maskText } from '../masking.ts';
import { CommandError } from './command-error.ts';
import { contentOf, pathOf } from './places.ts';
import type { Move, SwapJournal } from './swap-journal.ts';

/** One bundle, from its first piece to the point where it may be swapped in. */
export class BundleSwap {
  /** By the path of the file that each is to become. */
  private readonly copies = new Map<string, { copy: string; size: number }>();

  constructor(
    readonly ticket: string,
    private readonly host: Pick<Host, 'hash' | 'readTasks'>,
    private readonly disk: DeliveryDisk,
    private readonly journal: SwapJournal,
  ) {}

  put(place: Place, offset: number, bytes: Uint8Array): void {
    const path = pathOf(this.disk, place);
    const staged = this.copies.get(path) ?? { copy: this.journal.beginCopy(path, this.copies.size), size: 0 };
    this.copies.set(path, staged);
    // A piece that has come before. One that is missing shows in the hash.
    if (offset !== staged.size) return;
    if (offset + bytes.length > MAX_DELIVERED_BYTES)
      throw new CommandError('too-large', `${path} is over 4 MiB.`);
    this.disk.files.append(staged.copy, bytes);
    staged.size += bytes.length;
  }

  /** Fails unless each file is as the server last saw it, and each copy as the server meant it. */
  movesFor(changes: readonly SwapChange[]): Move[] {
    return changes.map(({ place, before, after, executable }) => {
      const path = pathOf(this.disk, place);
      if (this.hashOf(path) !== before)
        throw new CommandError('stale', `${path} has changed since it was read.`);
      if (after === null) return { path, copy: null };
      const copy = this.copies.get(path)?.copy;
      if (copy === undefined || this.hashOf(copy) !== after) {
        throw new CommandError('stale', `The new ${path} did not arrive whole.`);
      }
      this.disk.files.changeMode(copy, executable ? 0o755 : 0o644);
      return { path, copy };
    });
  }

  /** Loads the task folder as it would be into an engine of its own, whose commands nobody carries out. */
  assertRunnable(changes: readonly SwapChange[]): void {
    const tasks = changes.filter(({ place }) => place.folder === 'tasks');
    const arriving = tasks.flatMap(({ place, after }): TaskSource[] => {
      const copy = this.copies.get(pathOf(this.disk, place))?.copy;
      return after && copy ? [{ name: place.name, bytes: this.disk.files.read(copy) }] : [];
    });
    if (arriving.length === 0) return;
    const staying = this.host
      .readTasks()
      .filter(({ name }) => !tasks.some(({ place }) => place.name === name));
    const load = { type: 'load', files: [...staying, ...arriving] } as const;
    const faults = step(initialState(), { monoMs: 0, wallMs: 0 }, [load]).commands.flatMap((command) => {
      if (command.type !== 'problem' || command.level === 'warning') return [];
      return staying.some(({ name }) => name === command.file) ? [] : [maskText(command.message)];
    });
    if (faults.length > 0) throw new CommandError('rejected', faults.slice(0, 3).join(' | '));
  }

  private hashOf(path: string): string | null {
    const bytes = contentOf(this.disk, path);
    return bytes && this.host.hash('sha256', bytes);
  }
}
