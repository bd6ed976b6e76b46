import { connect } from 'node:net';
import { posix } from 'node:path';
import { Injectable } from '@nestjs/common';
import { checkedLookup, type AddressCheck } from '#camera-client';
import type { Drift } from '#contracts';
import { callsIn, recordSync } from '../../cameras/index.ts';
import {
  asHeld,
  assertOneRunner,
  assertSameDevice,
  Drivers,
  formerPlacement,
  isTaskPath,
  placementOf,
  runnerOf,
  taskDirOf,
  type CameraSession,
  type Placement,
  type VisitOptions,
} from '../../drivers/index.ts';
import { cameraCheck, Config, Database, sha256, type Camera, type OwnedFile } from '../../platform/index.ts';
import { driftColumns, findDrift } from '../drift/drift.ts';
import type { Desired } from '../planning/desired.ts';
import type { FormerFiles } from './journal.ts';

const CONNECT_MS = 3000;

/** Only a refusal proves that nothing listens. Silence may be a firewall in front of a running agent. */
async function nobodyListens(host: string, port: number, check: AddressCheck): Promise<boolean> {
  if (check(host) !== null) return false;
  const socket = connect({ host, port, lookup: checkedLookup(host, check), timeout: CONNECT_MS });
  return new Promise<boolean>((resolve) => {
    socket.on('connect', () => resolve(false)).on('timeout', () => resolve(false));
    socket.on('error', (error: NodeJS.ErrnoException) => resolve(error.code === 'ECONNREFUSED'));
  }).finally(() => socket.destroy());
}

export interface RunnerChange {
  former: FormerFiles;
  /** What the former runner has of the deployed files, by their new paths. */
  files: Map<string, Buffer>;
  /** How the camera stands for as long as they have not moved. */
  drift: Drift[];
}

/** Other templates go along as they are. One of their files that is missing stays missing. */
function withAllTemplates(
  desired: Desired,
  files: RunnerChange['files'],
  newPath: (path: string) => string,
  taskDir: string,
): Desired {
  const others = desired.others.map((row) => ({ ...row, path: newPath(row.path) }));
  const carried = others.flatMap(({ path, executable, template }) => {
    const bytes = files.get(path);
    return bytes ? { path, bytes, isTask: isTaskPath(path, taskDir), executable, template } : [];
  });
  const copies = desired.unkept.flatMap(({ sha256: deployed, ...file }) => {
    const bytes = files.get(file.path);
    return bytes && sha256(bytes) === deployed ? { ...file, bytes } : [];
  });
  return {
    ...desired,
    files: [...desired.files, ...copies, ...carried],
    unkept: desired.unkept.filter(({ path }) => !copies.some((copy) => copy.path === path)),
    // A file that is in the new folder already is someone else's.
    owned: [...desired.owned, ...desired.others.filter(({ path }) => files.has(path))].filter(
      ({ path }) => newPath(path) === path,
    ),
    others: others.filter(({ path }) => !files.has(path)),
    records: [...desired.records, ...others.filter(({ path }) => files.has(path))],
    fallback: desired.fallback && withAllTemplates(desired.fallback, files, newPath, taskDir),
  };
}

/** Moves a camera's task files from its former runner, as part of a deployment to the new one. */
@Injectable()
export class RunnerChanges {
  constructor(
    private readonly db: Database,
    private readonly drivers: Drivers,
    private readonly config: Config,
  ) {}

  /** Reads the former runner's files, if there is one, and adds them to what is desired. It writes nothing. */
  async prepare(
    camera: Camera,
    desired: Desired,
    options: VisitOptions,
  ): Promise<{ desired: Desired; change: RunnerChange | null }> {
    const placement = formerPlacement(camera);
    const all = [...desired.owned, ...desired.others];
    const leaving = all.filter(({ path }) => placement && isTaskPath(path, taskDirOf(placement)));
    if (!placement || leaving.length === 0) return { desired, change: null };
    assertOneRunner(camera);

    const taskDir = taskDirOf(camera);
    const newPath = (path: string): string =>
      leaving.some((file) => file.path === path) ? posix.join(taskDir, posix.basename(path)) : path;
    const reported = await this.atFormer(camera, placement, options, (session) =>
      session.read(all.map(({ path }) => path)),
    );
    const present = all.flatMap(({ path }) => {
      const before = reported.files.get(path);
      return before ? { path, before, wasExecutable: false } : [];
    });
    const files = new Map(present.map(({ path, before }) => [newPath(path), before]));
    const changes = present.filter(({ path }) => leaving.some((file) => file.path === path));
    const drift: Drift[] = [{ kind: 'misplaced', path: reported.taskDir }, ...findDrift(all, reported)];
    return {
      desired: withAllTemplates(desired, files, newPath, taskDir),
      change: { former: { placement, changes }, files, drift },
    };
  }

  /** The former runner drops the files, before the new one gets any. */
  async withdraw(camera: Camera, { placement, changes }: FormerFiles, options: VisitOptions): Promise<void> {
    const removals = changes.map((change) => ({ ...change, after: null, executable: false }));
    await this.atFormer(camera, placement, options, async (session) => {
      await session.read([]);
      await session.stage(removals, false);
      await session.install(removals);
      await session.reload([]);
    });
    options.note?.(`The previous runner no longer has the task files in ${taskDirOf(placement)}.`);
  }

  /** Safe to repeat. */
  async giveBack(camera: Camera, { placement, changes }: FormerFiles, options: VisitOptions): Promise<void> {
    await this.atFormer(camera, placement, options, async (session) => {
      await session.restore(changes);
      await session.reload([]);
    });
    options.note?.(`The previous runner has the task files in ${taskDirOf(placement)} again.`);
  }

  /** For files that left with their runner. They stay owed to the camera, and are missing until they are deployed. */
  async record(camera: Camera, left: readonly OwnedFile[], moved: readonly OwnedFile[]): Promise<void> {
    const drift = moved.map(({ path }) => ({ kind: 'missing' as const, path }));
    const data = { heldBy: placementOf(camera), ...driftColumns(drift, camera.repairHeld) };
    await this.db.$transaction(async (transaction) => {
      await recordSync(transaction, { id: camera.id }, data);
      const paths = left.map(({ path }) => path);
      await transaction.ownedFile.deleteMany({ where: { cameraId: camera.id, path: { in: paths } } });
      await transaction.ownedFile.createMany({ data: [...moved], skipDuplicates: true });
    });
  }

  private async atFormer<T>(
    camera: Camera,
    placement: Placement,
    options: VisitOptions,
    work: (session: CameraSession) => Promise<T>,
  ): Promise<T> {
    const held = asHeld({ ...camera, heldBy: placement });
    const port = runnerOf(held);
    // An agent that is not running has nothing loaded, and will find its folder as we leave it.
    const isGone =
      typeof port === 'number' && (await nobodyListens(camera.host, port, cameraCheck(this.config.settings)));
    const route = isGone ? { ...camera, taskDir: held.taskDir } : held;
    return this.drivers.visit(route, options, async (session) => {
      const { camera: found } = await session.probe();
      // An agent's login says who it is, though the serial it tells may not be its camera's.
      if (!callsIn(route)) assertSameDevice(found);
      return work(session);
    });
  }
}
