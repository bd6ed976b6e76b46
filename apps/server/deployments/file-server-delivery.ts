import type { CameraFiles } from '#camera-client';
import type { CameraLink, CameraLinks, Probe } from '../cameras/camera-links.ts';
import { FLASH } from './content.ts';
import type { Delivery, DeliveryOptions } from './delivery.ts';
import type { FileChange, PreviousFile } from './deployment-plan.ts';
import { Refusal } from './failure.ts';
import { FileSwap } from './file-swap.ts';
import { LogFollower, reloadAndConfirm } from './reload.ts';
import { readReported, type Reported } from './reported-state.ts';

/** Files go by FTP, FTPS or SFTP, and the runner's log confirms the reload. */
export class FileServerDelivery implements Delivery {
  readonly log: LogFollower;
  private opened: { files: CameraFiles; swap: FileSwap } | undefined;
  private readonly note: (detail: string) => void;

  constructor(
    private readonly links: CameraLinks,
    private readonly link: CameraLink,
    private readonly options: DeliveryOptions & { reloadDeadlineMs: number },
  ) {
    this.log = new LogFollower(link.runner);
    this.note = options.note ?? (() => undefined);
  }

  get warnings(): string[] {
    return [...(this.opened?.swap.warnings ?? [])];
  }

  async probe(): Promise<Probe> {
    const probe = await this.links.probe(this.link, this.options.signal);
    // Its log is dated by the clock offset that was just measured.
    this.link.camera = probe.camera;
    return probe;
  }

  async read(paths: readonly string[]): Promise<Reported> {
    return readReported((await this.open()).files, this.link.taskDir, paths);
  }

  async assertWritable({ hasTaskDir, taskDir }: Reported): Promise<void> {
    const { files } = await this.open();
    // In a confined login the folder could be made, the reload would be logged, and nothing would ever run.
    if (!hasTaskDir && this.link.camera.runner === 'firmware' && !(await files.list(FLASH))) {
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
    return reloadAndConfirm({ runner: this.link.runner, log, fileNames, deadlineMs, signal, note });
  }

  async restore(changes: readonly PreviousFile[]): Promise<void> {
    await (await this.open()).swap.restore(changes);
  }

  async removeDir(dir: string): Promise<void> {
    await (await this.open()).files.removeDir(dir);
  }

  /** The connection stays open until the link closes. */
  private async open(): Promise<{ files: CameraFiles; swap: FileSwap }> {
    if (this.opened) return this.opened;
    const files = await this.link.device.openFiles();
    return (this.opened = { files, swap: new FileSwap(files, this.note) });
  }
}
