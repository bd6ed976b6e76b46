import type { Socket } from 'node:net';
import type { CameraAccess } from '#camera-client';
import type { AgentConfig, LogLevel } from '#contracts/agent';
import { Device } from './device/device.ts';
import type { CameraFolder } from './device/disk.ts';
import { emptyFolder } from './device/factory-files.ts';
import type { PastSpan } from './device/past.ts';
import type { CameraOptions, FaultHook } from './options.ts';
import { profileOf, type Profile } from './profile.ts';
import { CameraKeys } from './servers/camera-keys.ts';
import { FtpControl } from './servers/ftp-server.ts';
import { httpServer } from './servers/http-server.ts';
import { Listener } from './servers/listener.ts';
import type { ServedCamera } from './servers/served-camera.ts';

type FileServer = (camera: ServedCamera, socket: Socket) => void;

export function startVirtualCamera(options: CameraOptions = {}): Promise<VirtualCamera> {
  return VirtualCamera.start(options);
}

/** A camera on loopback, and the handles by which a test plays the world around it. */
export class VirtualCamera {
  readonly name: string;
  readonly host: string;
  readonly runner: 'firmware' | 'edge';
  readonly delivery: 'ftp' | 'ftps' | 'sftp';
  readonly serial: string;
  readonly model: string;
  readonly firmware: string;
  readonly site: string;
  readonly timeZone: string;
  readonly files: CameraFolder;
  /** The login may be changed while the camera runs. */
  username: string;
  password: string;
  /** Asked before each command. */
  fault: FaultHook | undefined;

  private readonly device: Device;
  private readonly keys: CameraKeys;
  private readonly web: Listener;
  private readonly fileServer: Listener | undefined;
  private stopped: Promise<void> | undefined;

  private constructor(profile: Profile, serveFiles: FileServer) {
    ({ name: this.name, host: this.host, runner: this.runner, delivery: this.delivery } = profile);
    ({ serial: this.serial, model: this.model, firmware: this.firmware, site: this.site } = profile);
    ({ timeZone: this.timeZone, username: this.username, password: this.password } = profile);
    this.device = new Device(profile);
    this.files = this.device.disk;
    this.keys = new CameraKeys(profile.serial, profile.quirks.has('old-tls'));
    const served: ServedCamera = {
      device: this.device,
      keys: this.keys,
      login: this,
      fault: (command) => this.fault?.(command),
      ftpPort: () => this.ftpPort,
      applySettings: () => this.openPorts(),
    };
    this.web = new Listener(this.host, profile.httpPort, httpServer(served));
    if (profile.folder === undefined || profile.serveFolder) {
      this.fileServer = new Listener(this.host, profile.ftpPort, (socket) => serveFiles(served, socket));
    }
  }

  static async start(options: CameraOptions): Promise<VirtualCamera> {
    const profile = profileOf(options);
    const serveFiles: FileServer =
      profile.delivery === 'sftp'
        ? (await import('./servers/sftp-server.ts')).serveSftp
        : (served, socket) => new FtpControl(served, socket);
    const camera = new VirtualCamera(profile, serveFiles);
    camera.device.boot();
    try {
      // Even a port that is off has its number from the start.
      await camera.fileServer?.setOpen(true);
      await camera.openPorts();
      return camera;
    } catch (error) {
      await camera.stop();
      throw new Error(`${profile.name} cannot listen: ${(error as Error).message}`, { cause: error });
    }
  }

  get httpPort(): number {
    return this.web.port;
  }

  /** Of FTP, FTPS or SFTP. */
  get ftpPort(): number {
    return this.fileServer?.port ?? this.device.profile.ftpPort;
  }

  /** What a `CameraClient` needs. */
  get access(): CameraAccess {
    const { host, httpPort, delivery, username, password } = this;
    return {
      host,
      httpPort,
      https: this.device.profile.https,
      delivery,
      filePort: this.ftpPort,
      username,
      password,
    };
  }

  /** The current log, oldest line first. */
  get log(): string[] {
    return [...this.device.log.lines];
  }

  /** How many reloads it has carried out. A boot is none. */
  get reloads(): number {
    return this.device.reloads;
  }

  /** The task files as the runner read them at the last boot or reload, by name, valid or not. */
  get loadedTasks(): ReadonlyMap<string, Buffer> {
    return this.device.loadedTasks;
  }

  /** The words of the last 100 processes that it pretended to start, oldest first. */
  get processes(): (readonly string[])[] {
    return [...this.device.processes];
  }

  input(type: string, id: number): string {
    return this.device.input(type, id);
  }

  setInput(type: string, id: number, status: string): void {
    this.device.setInput(type, String(id), status);
  }

  /** Adds a line to the system log, as any program on the camera might. */
  writeLog(tag: string, message: string, level: LogLevel = 'notice'): void {
    this.device.writeLog({ level, tag, message });
  }

  /** Connects an edge camera to the config's broker. It resolves without waiting for the broker. */
  installAgent(config: AgentConfig): Promise<void> {
    return this.device.installAgent(config);
  }

  /** Runs its loaded tasks through a span of the past, at once. Its agent spools the log, as after an outage. */
  livePast(span: PastSpan): void {
    this.device.livePast(span);
  }

  /** At once: connections drop, the log and `/tmp` are lost, and the task folder is loaded. */
  reboot(): void {
    if (this.stopped) return;
    this.web.dropConnections();
    this.fileServer?.dropConnections();
    this.device.powerOff();
    emptyFolder(this.files, '/tmp');
    this.device.boot();
  }

  /** Wipes the flash and the settings, and reboots. The address, login and keys stay. */
  async factoryReset(): Promise<void> {
    this.device.restoreFactoryState();
    this.reboot();
    await this.openPorts();
  }

  /** Gives it another certificate and SSH host key. */
  replaceKeys(): void {
    this.keys.replace();
  }

  /** Its ports refuse connections and its broker link drops. Its tasks run on. */
  goOffline(): Promise<void> {
    this.device.link.setUp(false);
    return this.openPorts();
  }

  goOnline(): Promise<void> {
    this.device.link.setUp(true);
    return this.openPorts();
  }

  stop(): Promise<void> {
    this.stopped ??= Promise.all([this.web.stop(), this.fileServer?.stop(), this.device.shutDown()]).then(
      () => undefined,
    );
    return this.stopped;
  }

  private async openPorts(): Promise<void> {
    const { link, settings } = this.device;
    const filesOn = this.delivery === 'sftp' || settings.network_ftp_enable === '1';
    await Promise.all([this.web.setOpen(link.up), this.fileServer?.setOpen(link.up && filesOn)]);
  }
}
