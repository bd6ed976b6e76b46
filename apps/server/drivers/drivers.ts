import { Injectable } from '@nestjs/common';
import { DELIVERY_METHODS, type DeliveryMethod, type Probe } from '../cameras/index.ts';
import { Log, type Camera } from '../platform/index.ts';
import { CameraConnections, type CameraConnection } from './camera-connections.ts';
import { CgiDriver } from './cgi/cgi-driver.ts';
import type { CameraSession, Driver, ReportedFiles, VisitOptions } from './driver.ts';
import { Refusal } from './failure.ts';
import { MqttDriver } from './mqtt/mqtt-driver.ts';
import { assertDeliverable } from './placement.ts';

/** Refuses a camera whose files must not be read or written, as it is not ours. */
export function assertSameDevice({ unexpectedSerial, serial, name }: Camera): void {
  if (unexpectedSerial !== null) {
    const swap = `The device at this address has the serial ${unexpectedSerial}, not ${serial ?? 'the known one'}`;
    throw new Refusal('serial', `${swap}. If ${name} was replaced, accept the new device.`);
  }
}

/** Every task file and those of `paths` that exist, once the camera has proved to be itself. */
export async function readVerified(session: CameraSession, paths: readonly string[]): Promise<ReportedFiles> {
  assertSameDevice((await session.probe()).camera);
  return session.read(paths);
}

/** The one way to a camera. It chooses the driver, so that no caller needs to know which there are. */
@Injectable()
export class Drivers {
  private readonly all: Record<DeliveryMethod['driver'], Driver>;

  constructor(
    private readonly connections: CameraConnections,
    private readonly log: Log,
    cgi: CgiDriver,
    mqtt: MqttDriver,
  ) {
    this.all = { cgi, mqtt };
  }

  /** Does the work on new connections, and closes them afterwards. */
  async visit<T>(
    camera: Camera,
    options: VisitOptions,
    work: (session: CameraSession) => Promise<T>,
  ): Promise<T> {
    // Before the probe, which would only find that no agent answers.
    assertDeliverable(camera);
    const { signal, storeLog } = options;
    const withSession = async (connection: CameraConnection): Promise<T> => {
      const session = this.driverOf(camera).open(connection, options);
      try {
        return await work(session);
      } finally {
        for (const reading of session.logReadings) {
          await storeLog?.(session.camera, reading).catch((error: unknown) => {
            this.log.error("a camera's log was not stored", error, { camera: camera.name });
          });
        }
      }
    };
    return this.connections.use(camera, withSession, signal);
  }

  /** Asks the camera what it is, and stores the answer or the failure. */
  probe(camera: Camera, signal?: AbortSignal): Promise<Probe> {
    return this.connections.use(
      camera,
      (connection) => this.driverOf(camera).open(connection, { signal }).probe(),
      signal,
    );
  }

  driverOf({ delivery }: Camera): Driver {
    return this.all[DELIVERY_METHODS[delivery].driver];
  }
}
