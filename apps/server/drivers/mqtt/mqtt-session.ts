import { posix } from 'node:path';
import { CameraError, identityFrom } from '#camera-client';
import {
  MAX_DELIVERED_BYTES,
  PIECE_BYTES,
  type AgentCommand,
  type AgentResults,
  type Place,
  type SwapChange,
} from '#contracts';
import type { ContactRecords, Probe } from '../../cameras/index.ts';
import { sha256, type Camera } from '../../platform/index.ts';
import type { CameraConnection } from '../camera-connections.ts';
import {
  MAX_READ_BYTES,
  type CameraSession,
  type FileChange,
  type PreviousFile,
  type ReportedFiles,
  type VisitOptions,
} from '../driver.ts';
import { Failure, Refusal } from '../failure.ts';
import { FLASH, isTaskPath } from '../task-paths.ts';
import { BundleRejected, type AgentCalls } from './agent-calls.ts';

type Listed = AgentResults['list']['files'][number];

/** Files go through the broker to the agent, which checks them, swaps them in and reloads in one step. */
export class MqttSession implements CameraSession {
  camera: Camera;
  readonly warnings = [];
  readonly logReadings = [];
  private ticket = '';
  /** Of each file as it should now be, by path. */
  private readonly hashes = new Map<string, string>();
  private loaded: Record<string, string> = {};

  constructor(
    private readonly calls: AgentCalls,
    private readonly contacts: ContactRecords,
    private readonly connection: CameraConnection,
    private readonly options: VisitOptions,
  ) {
    this.camera = connection.camera;
  }

  async probe(): Promise<Probe> {
    const { signal } = this.options;
    const ask = async (): Promise<Omit<Probe, 'camera'>> => {
      const { parameters, taskVersion } = await this.calls.describe(this.camera.id, signal);
      return { identity: identityFrom(parameters), taskVersion };
    };
    const probe = await this.contacts.probe(this.camera, ask, signal);
    this.camera = probe.camera;
    return probe;
  }

  readLog(): Promise<null> {
    return Promise.resolve(null);
  }

  async read(paths: readonly string[]): Promise<ReportedFiles> {
    const listed = await this.list(paths);
    if ([...listed.values()].reduce((sum, { size }) => sum + size, 0) > MAX_READ_BYTES) {
      throw new Refusal('too-large', "The camera's task files are over 32 MiB in all.");
    }
    const files = new Map<string, Buffer>();
    this.hashes.clear();
    for (const [path, file] of listed) {
      files.set(path, await this.fetch(path, file));
      this.hashes.set(path, file.sha256);
    }
    return { taskDir: this.connection.taskDir, hasTaskDir: true, files };
  }

  assertWritable(): Promise<void> {
    return Promise.resolve();
  }

  async stage(changes: readonly FileChange[]): Promise<void> {
    await this.open();
    for (const { path, after } of changes) if (after) await this.send(path, after);
    await this.swap(
      'check',
      changes.map((change) => this.swapChange(change)),
    );
    this.options.note?.('The agent has checked the files against their hashes, and with its engine.');
  }

  async install(changes: readonly FileChange[]): Promise<void> {
    await this.swap(
      'install',
      changes.map((change) => this.swapChange(change)),
    );
    for (const { path, after } of changes) {
      if (after) this.hashes.set(path, sha256(after));
      else this.hashes.delete(path);
    }
    this.options.note?.('The agent has installed the files, and reloaded.');
  }

  /** The swap has reloaded. What remains is to see that the engine runs just the task files that it should. */
  reload(): Promise<string[]> {
    const { taskDir } = this.connection;
    const paths = [...this.hashes.keys(), ...Object.keys(this.loaded).map((name) => `${taskDir}/${name}`)];
    const wrong = paths.find(
      (path) => isTaskPath(path, taskDir) && this.loaded[posix.basename(path)] !== this.hashes.get(path),
    );
    if (wrong !== undefined) {
      return Promise.reject(new Failure('read-back', `The agent has not loaded ${wrong} as it should be.`));
    }
    this.options.note?.('The hashes of the task files that the agent has loaded are the expected ones.');
    return Promise.resolve([]);
  }

  async restore(previous: readonly PreviousFile[]): Promise<void> {
    await this.calls.describe(this.camera.id, this.options.signal);
    // First, so that a swap that is still on its way can no longer happen behind our back.
    await this.open();
    this.hashes.clear();
    for (const [path, file] of await this.list(previous.map(({ path }) => path)))
      this.hashes.set(path, file.sha256);
    const changes: SwapChange[] = [];
    for (const { path, before: wanted, wasExecutable: executable } of previous.toReversed()) {
      const [before, after] = [this.hashes.get(path) ?? null, wanted && sha256(wanted)];
      if (before === after) continue;
      if (wanted) await this.send(path, wanted);
      changes.push({ place: this.placeFor(path), before, after, executable });
      if (after) this.hashes.set(path, after);
      else this.hashes.delete(path);
    }
    await this.swap('restore', changes);
    this.options.note?.(`The agent has the previous files. Files restored: ${changes.length}.`);
  }

  private async open(): Promise<void> {
    ({ ticket: this.ticket } = await this.call({ op: 'open' }));
  }

  private async list(paths: readonly string[]): Promise<Map<string, Listed>> {
    const places = [...new Set(paths)].flatMap((path) => this.placeOf(path) ?? []);
    const { files } = await this.call({ op: 'list', places });
    return new Map(
      files.map((file) => [
        `${file.place.folder === 'tasks' ? this.connection.taskDir : FLASH}/${file.place.name}`,
        file,
      ]),
    );
  }

  private async fetch(path: string, { place, size, sha256: listed }: Listed): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (let offset = 0; offset < Math.min(size, MAX_DELIVERED_BYTES); offset += PIECE_BYTES) {
      pieces.push(Buffer.from((await this.call({ op: 'read', place, offset })).data, 'base64'));
    }
    const bytes = Buffer.concat(pieces);
    if (sha256(bytes) !== listed)
      throw new CameraError('refused', `${path} changed while it was read.`, true);
    return bytes;
  }

  private async send(path: string, bytes: Buffer): Promise<void> {
    const { ticket } = this;
    for (let offset = 0; offset === 0 || offset < bytes.length; offset += PIECE_BYTES) {
      const data = bytes.toString('base64', offset, offset + PIECE_BYTES);
      await this.call({ op: 'put', ticket, place: this.placeFor(path), offset, data });
    }
    this.options.note?.(`Sent ${path} (${bytes.length} bytes).`);
  }

  private async swap(mode: 'check' | 'install' | 'restore', changes: SwapChange[]): Promise<void> {
    try {
      ({ loaded: this.loaded } = await this.call({ op: 'swap', ticket: this.ticket, changes, mode }));
    } catch (error) {
      throw error instanceof BundleRejected ? new Failure('rejected', error.message) : error;
    }
  }

  private swapChange({ path, before, after, executable }: FileChange): SwapChange {
    return {
      place: this.placeFor(path),
      before: before && sha256(before),
      after: after && sha256(after),
      executable,
    };
  }

  /** Null for a path that is in neither of the agent's folders. */
  private placeOf(path: string): Place | null {
    if (isTaskPath(path, this.connection.taskDir)) return { folder: 'tasks', name: posix.basename(path) };
    return path.startsWith(`${FLASH}/`) ? { folder: 'files', name: path.slice(FLASH.length + 1) } : null;
  }

  private placeFor(path: string): Place {
    const place = this.placeOf(path);
    if (!place) throw new Failure('refused', `${path} is in neither of the agent's folders.`);
    return place;
  }

  private call<Command extends AgentCommand>(command: Command): Promise<AgentResults[Command['op']]> {
    return this.calls.call(this.camera.id, command, this.options.signal);
  }
}
