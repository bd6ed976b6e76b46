import { isDeepStrictEqual } from 'node:util';
import { TASK_DIR } from '#camera-client';
import type { Deployment } from '#contracts';
import type { CameraCommand, Fault, VirtualCamera } from '../../../apps/simulator/index.ts';
import { taskPath } from '../fleet.ts';
import { filesWhere, type Files } from './templates.ts';

export const MOMENTS = ['upload', 'rename', 'reload', 'confirmation'] as const;
type Moment = (typeof MOMENTS)[number];

/** What lay on the flash at one moment. */
export interface Sighting {
  time: number;
  kind: 'write' | 'reload' | 'edit';
  files: Files;
}

/** A virtual camera that notes every change of its files and every reload, and fails when it is told to. */
export class WatchedCamera {
  name: string;
  labels: Record<string, string> = {};
  readonly sightings: Sighting[] = [];
  /** Its deployments that have ended, as the server lists only the last 100. */
  readonly ended = new Map<number, Deployment>();
  /** It is offline, cuts every connection, or has left a command unanswered. */
  down = false;
  private trap: { moment: Moment; fault: Fault; lasts: boolean } | undefined;
  private hasJustReloaded = false;
  private readonly factoryFiles: Files;

  constructor(readonly device: VirtualCamera) {
    this.name = device.name;
    this.factoryFiles = this.flash();
    device.fault = (command) => this.onCommand(command);
  }

  get files(): Files {
    return filesWhere(this.flash(), (path) => !(path in this.factoryFiles));
  }

  get loaded(): Files {
    const tasks = [...this.device.loadedTasks].map(([name, bytes]) => [taskPath(name), String(bytes)]);
    return filesWhere(Object.fromEntries(tasks), (path) => !(path in this.factoryFiles));
  }

  /** Null removes the file. The restart loads the change. */
  edit(path: string, text: string | null) {
    if (text === null) this.device.files.remove(path);
    else this.device.files.write(path, text);
    this.device.reboot();
    this.sightings.push({ time: Date.now(), kind: 'edit', files: this.files });
  }

  /** A fault that `lasts` is followed by cuts until `recover`. */
  failAt(moment: Moment, fault: Fault, lasts: boolean) {
    this.trap = { moment, fault, lasts };
  }

  async goOffline() {
    this.down = true;
    await this.device.goOffline();
  }

  async recover() {
    [this.down, this.trap] = [false, undefined];
    await this.device.goOnline();
  }

  private flash(): Files {
    const { files } = this.device;
    const paths = [TASK_DIR, '/mnt/flash'].flatMap((dir) =>
      (files.list(dir) ?? []).flatMap(({ name, isFile }) => (isFile ? `${dir}/${name}` : [])),
    );
    return Object.fromEntries(paths.map((path) => [path, String(files.read(path))]));
  }

  private onCommand(command: CameraCommand): Fault | undefined {
    const moment = this.momentOf(command);
    let fault: Fault | undefined = this.down ? 'cut-before' : undefined;
    if (!fault && this.trap && this.trap.moment === moment) {
      ({ fault, lasts: this.down } = this.trap);
      this.trap = undefined;
    }
    this.hasJustReloaded = moment === 'reload' && (fault === undefined || fault === 'cut-after');
    const { files } = this;
    if (this.hasJustReloaded || !isDeepStrictEqual(files, this.sightings.at(-1)?.files ?? {}))
      this.sightings.push({ time: Date.now(), kind: this.hasJustReloaded ? 'reload' : 'write', files });
    return fault;
  }

  private momentOf({ verb, argument }: CameraCommand): Moment | undefined {
    if (argument.includes('method=reload')) return 'reload';
    if (this.hasJustReloaded) return 'confirmation';
    return ({ STOR: 'upload', RNTO: 'rename' } as const)[verb];
  }
}
