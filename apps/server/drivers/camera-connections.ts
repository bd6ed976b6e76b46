import { Injectable } from '@nestjs/common';
import { CameraClient, CameraError, type CameraAccess, type Pins } from '#camera-client';
import { ContactRecords, fileProtocolOf, isDenial } from '../cameras/index.ts';
import { cameraCheck, Config, Secrets, type Camera } from '../platform/index.ts';
import { taskDirOf } from './task-paths.ts';

export interface CameraConnection {
  camera: Camera;
  /** The device itself: its identity, its parameters and its files. */
  device: CameraClient;
  /** Whatever runs its tasks: `eventtask.cgi` and `syslog.cgi`. */
  runner: CameraClient;
  taskDir: string;
}

/** The only place that sends a camera's stored password over the network. A client connects at its first use. */
@Injectable()
export class CameraConnections {
  constructor(
    private readonly secrets: Secrets,
    private readonly config: Config,
    private readonly contacts: ContactRecords,
  ) {}

  /** Afterwards it closes every connection, stores new pins, and notes a refused login. */
  async use<T>(
    camera: Camera,
    work: (connection: CameraConnection) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const access: CameraAccess = {
      host: camera.host,
      httpPort: camera.httpPort,
      https: camera.https,
      legacyTls: camera.legacyTls,
      delivery: fileProtocolOf(camera),
      filePort: camera.ftpPort,
      username: camera.username,
      password: this.secrets.unseal(camera.sealedPassword),
      pins: camera.pins as Pins,
      checkAddress: cameraCheck(this.config.settings),
    };
    const options = { signal, timeoutMs: this.config.settings.cameraTimeoutSeconds * 1000 };
    const device = new CameraClient(access, options);
    const runner =
      camera.runner === 'edge' && camera.agentPort !== null
        ? new CameraClient({ ...access, httpPort: camera.agentPort, https: false }, options)
        : device;
    try {
      return await work({ camera, device, runner, taskDir: taskDirOf(camera) });
    } catch (error) {
      if (error instanceof CameraError && isDenial(error)) await this.contacts.noteFailure(camera, error);
      throw error;
    } finally {
      device.close();
      runner.close();
      await this.contacts.noteNewPins(camera, device.pins);
    }
  }
}
