import { connect } from 'node:net';
import { posix } from 'node:path';
import { Injectable } from '@nestjs/common';
import { checkedLookup, type AddressCheck } from '#camera-client';
import { taskDirOf } from '../cameras/camera-links.ts';
import { cameraCheck } from '../platform/address-rule.ts';
import { Config } from '../platform/config.ts';
import { Database, type Camera, type OwnedFile } from '../platform/database/database.ts';
import { Deliveries } from './deliveries.ts';
import type { DeliveryOptions } from './delivery.ts';
import type { Desired } from './desired-state.ts';
import { inspect } from './inspection.ts';
import {
  asHeld,
  assertOneRunner,
  formerPlacement,
  placementOf,
  runnerOf,
  type Placement,
} from './placement.ts';
import { assertManageable, driftColumns, isTaskPath } from './reported-state.ts';

const KNOCK_MS = 3000;

/** Only a refusal proves that nothing listens. Silence may be a firewall in front of a running agent. */
async function nobodyListens(host: string, port: number, check: AddressCheck): Promise<boolean> {
  if (check(host) !== null) return false;
  const socket = connect({ host, port, lookup: checkedLookup(host, check), timeout: KNOCK_MS });
  return new Promise<boolean>((resolve) => {
    socket.on('connect', () => resolve(false)).on('timeout', () => resolve(false));
    socket.on('error', (error: NodeJS.ErrnoException) => resolve(error.code === 'ECONNREFUSED'));
  }).finally(() => socket.destroy());
}

/** Takes the task files from a camera's former runner before the new one gets any. Safe to repeat. */
@Injectable()
export class Handover {
  constructor(
    private readonly db: Database,
    private readonly deliveries: Deliveries,
    private readonly config: Config,
  ) {}

  /** Needs the camera's lock. Returns the camera, and what is desired of it, as they stand afterwards. */
  async run(
    camera: Camera,
    desired: Desired,
    options: DeliveryOptions,
  ): Promise<{ camera: Camera; desired: Desired }> {
    if (camera.heldBy === null) return { camera, desired };
    const former = formerPlacement(camera);
    const leaving = desired.owned.filter(({ path }) => former && isTaskPath(path, taskDirOf(former)));
    let moved: OwnedFile[] = [];
    if (former && leaving.length > 0) {
      assertOneRunner(camera);
      moved = await this.vetNewRunner(camera, former, desired, leaving, options);
      await this.withdraw(camera, leaving, options);
    }
    await this.record(camera, leaving, moved);
    const owned = [...desired.owned.filter((file) => !leaving.includes(file)), ...moved];
    return { camera: { ...camera, heldBy: placementOf(camera) }, desired: { ...desired, owned } };
  }

  /** The files stay owed to the camera in their new place, where they are missing until they are deployed. */
  async record(camera: Camera, left: readonly OwnedFile[], moved: readonly OwnedFile[]): Promise<void> {
    const drift = moved.map(({ path }) => ({ kind: 'missing' as const, path }));
    const data = { heldBy: placementOf(camera), ...(left.length > 0 && driftColumns(drift)) };
    await this.db.$transaction(async (transaction) => {
      await transaction.camera.updateMany({ where: { id: camera.id }, data });
      if (left.length === 0) return;
      const paths = left.map(({ path }) => path);
      await transaction.ownedFile.deleteMany({ where: { cameraId: camera.id, path: { in: paths } } });
      await transaction.ownedFile.createMany({ data: [...moved], skipDuplicates: true });
    });
  }

  /** The old runner keeps the files unless the new one is there and would take them. Returns their new records. */
  private vetNewRunner(
    camera: Camera,
    former: Placement,
    desired: Desired,
    leaving: readonly OwnedFile[],
    options: DeliveryOptions,
  ): Promise<OwnedFile[]> {
    const taskDir = taskDirOf(camera);
    const sameFolder = taskDirOf(former) === taskDir;
    const owned = desired.owned.filter((file) => sameFolder || !leaving.includes(file));
    return this.deliveries.use(camera, options, async (delivery) => {
      const { plan, reported } = await inspect(delivery, await delivery.probe(), { ...desired, owned });
      if (plan.refusal) throw plan.refusal;
      // A file that is there already, and is not about to be taken over, is someone else's.
      return leaving
        .map((file) => ({ ...file, path: posix.join(taskDir, posix.basename(file.path)) }))
        .filter(
          ({ path }) =>
            sameFolder || !reported.files.has(path) || desired.files.some((file) => file.path === path),
        );
    });
  }

  private async withdraw(
    camera: Camera,
    leaving: readonly OwnedFile[],
    options: DeliveryOptions,
  ): Promise<void> {
    const held = asHeld(camera);
    const port = runnerOf(held);
    // An agent that is not running has nothing loaded, and will find its folder cleared.
    const isGone =
      typeof port === 'number' && (await nobodyListens(camera.host, port, cameraCheck(this.config.settings)));
    const route = isGone ? { ...camera, taskDir: held.taskDir } : held;
    await this.deliveries.use(route, options, async (delivery) => {
      const { camera: found } = await delivery.probe();
      // An agent's login says who it is, though the serial it tells may not be its camera's.
      if (route.delivery !== 'mqtt') assertManageable(found);
      const { files } = await delivery.read([]);
      const removals = leaving.flatMap(({ path }) => {
        const before = files.get(path);
        return before ? [{ path, before, after: null, executable: false, wasExecutable: false }] : [];
      });
      await delivery.stage(removals, false);
      const drift = leaving.map(({ path }) => ({ kind: 'missing' as const, path }));
      await this.db.camera.updateMany({ where: { id: camera.id }, data: driftColumns(drift) });
      await delivery.install(removals);
      await delivery.reload([]);
    });
    options.note?.(`The former runner has dropped the task files in ${taskDirOf(held)}.`);
  }
}
