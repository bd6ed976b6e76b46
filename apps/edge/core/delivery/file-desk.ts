import { PIECE_BYTES, type AgentCommand, type AgentResults, type Place } from '#contracts/agent';
import type { DeliveryDisk, Host } from '../host.ts';
import { randomHex } from '../random.ts';
import { fromBase64, toBase64 } from './base64.ts';
import { BundleSwap } from './bundle-swap.ts';
import { CommandError } from './command-error.ts';
import { contentOf, pathOf } from './places.ts';
import { SwapJournal } from './swap-journal.ts';

export type FileCommand = Exclude<AgentCommand, { op: 'describe' }>;

export interface LoadedTasks {
  /** False if the task folder could not be read. */
  reload(): boolean;
  hashes(): Record<string, string>;
}

/** Reads and changes the device's files for the server. It takes one command at a time. */
export class FileDesk {
  readonly journal: SwapJournal;
  private bundle: BundleSwap | undefined;

  constructor(
    private readonly host: Pick<Host, 'hash' | 'readTasks' | 'random'>,
    private readonly disk: DeliveryDisk,
    private readonly tasks: LoadedTasks,
  ) {
    this.journal = new SwapJournal(disk);
  }

  async execute(command: FileCommand): Promise<AgentResults[FileCommand['op']]> {
    switch (command.op) {
      case 'list':
        return this.list(command.places);
      case 'read': {
        const bytes = contentOf(this.disk, pathOf(this.disk, command.place)) ?? new Uint8Array(0);
        return { data: toBase64(bytes.subarray(command.offset, command.offset + PIECE_BYTES)) };
      }
      case 'open': {
        await this.abandon();
        const ticket = randomHex(() => this.host.random(), 24);
        this.bundle = new BundleSwap(ticket, this.host, this.disk, this.journal);
        return { ticket };
      }
      default:
        return this.write(command);
    }
  }

  private list(asked: readonly Place[]): AgentResults['list'] {
    const { hash } = this.host;
    const tasks = this.host.readTasks().flatMap((task) => {
      return 'bytes' in task
        ? [{ place: { folder: 'tasks', name: task.name } as const, bytes: task.bytes }]
        : [];
    });
    const entry = (place: Place, bytes: Uint8Array | null): AgentResults['list']['files'] =>
      bytes ? [{ place, size: bytes.length, sha256: hash('sha256', bytes) }] : [];
    const others = asked.filter(
      ({ folder, name }) => folder === 'files' || !tasks.some(({ place }) => place.name === name),
    );
    return {
      files: [
        ...tasks.flatMap(({ place, bytes }) => entry(place, bytes)),
        ...others.flatMap((place) => entry(place, contentOf(this.disk, pathOf(this.disk, place)))),
      ],
    };
  }

  private async write(command: FileCommand & { op: 'put' | 'swap' }): Promise<AgentResults['put' | 'swap']> {
    const { bundle } = this;
    if (bundle?.ticket !== command.ticket) {
      throw new CommandError('stale', 'The agent has restarted, or has begun another delivery.');
    }
    try {
      if (command.op === 'put') {
        bundle.put(command.place, command.offset, fromBase64(command.data));
        return {};
      }
      const moves = bundle.movesFor(command.changes);
      if (command.mode !== 'restore') bundle.assertRunnable(command.changes);
      if (command.mode === 'check') return { loaded: this.tasks.hashes() };
      await this.journal.decide(moves);
    } catch (error) {
      await this.abandon();
      throw error;
    }
    // If a move fails the journal stays, for the next start to complete or the server's restore to replace.
    this.bundle = undefined;
    this.journal.carryOut();
    const reloaded = this.tasks.reload();
    await this.journal.close();
    if (!reloaded) throw new CommandError('refused', 'The task folder could not be loaded.');
    return { loaded: this.tasks.hashes() };
  }

  private abandon(): Promise<void> {
    this.bundle = undefined;
    return this.journal.close();
  }
}
