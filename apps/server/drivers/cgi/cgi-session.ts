import type { CameraFiles } from '#camera-client';
import type { ContactRecords, Probe } from '../../cameras/index.ts';
import type { Camera } from '../../platform/index.ts';
import type { CameraConnection } from '../camera-connections.ts';
import type {
  CameraSession,
  FileChange,
  LogReading,
  PreviousFile,
  ReportedFiles,
  VisitOptions,
} from '../driver.ts';
import { Refusal } from '../failure.ts';
import { FLASH } from '../task-paths.ts';
import { FileSwap } from './file-swap.ts';
import { readFiles } from './read-files.ts';
import { LogFollower, reloadAndConfirm } from './reload.ts';

/** Files go by FTP, FTPS or SFTP, and the runner's log confirms the reload. */
export class CgiSession implements CameraSession {
  camera: Camera;
  private readonly log: LogFollower;
  private opened: { files: CameraFiles; swap: FileSwap } | undefined;
  private readonly note: (detail: string) => void;

  constructor(
    private readonly contacts: ContactRecords,
    private readonly connection: CameraConnection,
    private readonly options: VisitOptions & { reloadDeadlineMs: number },
  ) {
    this.camera = connection.camera;
    this.log = new LogFollower(connection.runner);
    this.note = options.note ?? (() => undefined);
  }

  get warnings(): string[] {
    return [...(this.opened?.swap.warnings ?? [])];
  }

  get logReadings(): LogReading[] {
    return this.log.readings;
  }

  async probe(): Promise<Probe> {
    const { device, runner } = this.connection;
    const ask = async (): Promise<Omit<Probe, 'camera'>> => ({
      identity: await device.identify(),
      taskVersion: (await runner.taskVersion()).supported,
    });
    const probe = await this.contacts.probe(this.camera, ask, this.options.signal);
    // Its log is dated by the clock offset that was just measured.
    this.camera = probe.camera;
    return probe;
  }

  async readLog(): Promise<LogReading | null> {
    if (this.camera.runner === 'edge') return null;
    return { readAt: new Date(), lines: await this.connection.runner.readLog() };
  }

  async read(paths: readonly string[]): Promise<ReportedFiles> {
    return readFiles((await this.open()).files, this.connection.taskDir, paths);
  }

  async assertWritable({ hasTaskDir, taskDir }: ReportedFiles): Promise<void> {
    const { files } = await this.open();
    // In a confined login the folder could be made, the reload would be logged, and nothing would ever run.
    if (!hasTaskDir && this.camera.runner === 'firmware' && !(await files.list(FLASH))) {
      throw new Refusal(
        'no-task-folder',
        `The file server shows no ${taskDir}. Log in as root, whose paths start at /.`,
      );
    }
    // Without its log no reload could be confirmed, not even that of the old files.
    await this.log.read();
  }

  async stage(changes: readonly FileChange[], again: boolean): Promise<void> {
    const { swap } = await this.open();
    try {
      if (again) await swap.clearStaging();
      await swap.stage(changes);
    } catch (error) {
      await swap.clearStaging().catch(() => undefined);
      throw error;
    }
  }

  async install(changes: readonly FileChange[]): Promise<void> {
    await (await this.open()).swap.install(changes);
  }

  reload(fileNames: readonly string[]): Promise<string[]> {
    const { signal = new AbortController().signal, reloadDeadlineMs: deadlineMs } = this.options;
    const { log, note } = this;
    return reloadAndConfirm({ runner: this.connection.runner, log, fileNames, deadlineMs, signal, note });
  }

  async restore(changes: readonly PreviousFile[]): Promise<void> {
    await (await this.open()).swap.restore(changes);
  }

  async removeDir(dir: string): Promise<void> {
    await (await this.open()).files.removeDir(dir);
  }

  /** It stays open until the visit ends. */
  private async open(): Promise<{ files: CameraFiles; swap: FileSwap }> {
    if (this.opened) return this.opened;
    const files = await this.connection.device.openFiles();
    return (this.opened = { files, swap: new FileSwap(files, this.note) });
  }
}
