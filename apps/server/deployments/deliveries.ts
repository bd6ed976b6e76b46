import { Injectable } from '@nestjs/common';
import type { Drift } from '#contracts';
import { AgentCalls } from '../agents/agent-calls.ts';
import { CameraLinks, taskDirOf, type CameraLink } from '../cameras/camera-links.ts';
import { CameraLog } from '../logs/camera-log.ts';
import { Config } from '../platform/config.ts';
import type { Camera, OwnedFile } from '../platform/database/database.ts';
import { Log } from '../platform/log.ts';
import type { Delivery, DeliveryOptions } from './delivery.ts';
import { FileServerDelivery } from './file-server-delivery.ts';
import { MqttDelivery } from './mqtt-delivery.ts';
import { asHeld, assertOneRunner, formerPlacement } from './placement.ts';
import { assertManageable, findDrift } from './reported-state.ts';

/** Opens the delivery that a camera is set to. */
@Injectable()
export class Deliveries {
  constructor(
    private readonly links: CameraLinks,
    private readonly agents: AgentCalls,
    private readonly cameraLog: CameraLog,
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  /** Does the work on new connections. With `mask`, it stores whatever was read of the camera's log. */
  use<T>(camera: Camera, options: DeliveryOptions, work: (delivery: Delivery) => Promise<T>): Promise<T> {
    const reloadDeadlineMs = this.config.settings.cameraTimeoutSeconds * 1000;
    const { mask, signal } = options;
    const withLog = async (link: CameraLink): Promise<T> => {
      if (camera.delivery === 'mqtt') {
        // Before the probe, which would only find that no agent answers.
        if (camera.runner !== 'edge') assertOneRunner(camera);
        return work(new MqttDelivery(this.agents, this.links, link, options));
      }
      const delivery = new FileServerDelivery(this.links, link, { ...options, reloadDeadlineMs });
      try {
        return await work(delivery);
      } finally {
        for (const reading of delivery.log.readings) {
          if (!mask) break;
          await this.cameraLog.record(link.camera, reading, mask).catch((error: unknown) => {
            this.log.error("a camera's log was not stored", error, { camera: camera.name });
          });
        }
      }
    };
    return this.links.use(camera, withLog, signal);
  }

  readDrift(camera: Camera, owned: readonly OwnedFile[], signal: AbortSignal): Promise<Drift[]> {
    return this.use(asHeld(camera), { signal }, async (delivery) => {
      assertManageable((await delivery.probe()).camera);
      const drift = findDrift(owned, await delivery.read(owned.map(({ path }) => path)));
      const former = owned.length > 0 && formerPlacement(camera);
      return former ? [{ kind: 'misplaced', path: taskDirOf(former) }, ...drift] : drift;
    });
  }
}
