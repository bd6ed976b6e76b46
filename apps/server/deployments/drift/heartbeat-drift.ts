import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import type { Drift } from '#contracts';
import { recordSync } from '../../cameras/index.ts';
import { formerPlacement, isTaskPath, taskDirOf, type ReceivedStatus } from '../../drivers/index.ts';
import { Database, type OwnedFile } from '../../platform/index.ts';
import { undisturbedSince } from '../undisturbed.ts';
import { driftColumns, isExpectedUnmanaged, LEFTOVER } from './drift.ts';

/** Marked, because a heartbeat may take back only what a heartbeat has said. */
export type RecordedDrift = Drift & { source?: 'heartbeat' };

/**
 * A camera's drift after a heartbeat. That tells of the task files that the agent has loaded, and nothing of
 * support files or of edits that await a reload, so what a reading of the files has found stays.
 */
export function driftAfterHeartbeat(
  recorded: readonly RecordedDrift[],
  owned: readonly Pick<OwnedFile, 'path' | 'sha256'>[],
  taskDir: string,
  hashes: Readonly<Record<string, string>>,
): RecordedDrift[] {
  const loaded = new Map(Object.entries(hashes).map(([name, hash]) => [`${taskDir}/${name}`, hash]));
  const heard: Drift[] = [];
  for (const { path, sha256 } of owned.filter((file) => isTaskPath(file.path, taskDir))) {
    if ((loaded.get(path) ?? LEFTOVER) !== sha256)
      heard.push({ kind: loaded.has(path) ? 'edited' : 'missing', path });
    loaded.delete(path);
  }
  for (const path of loaded.keys()) {
    if (!isExpectedUnmanaged(posix.basename(path))) heard.push({ kind: 'unknown', path });
  }
  const read = recorded.filter(({ source }) => source === undefined);
  const news = heard.filter(({ path }) => !read.some((known) => known.path === path));
  return [...read, ...news.map((drift): RecordedDrift => ({ ...drift, source: 'heartbeat' }))];
}

/** Updates cameras' drift from the hashes in their agents' heartbeats. */
@Injectable()
export class HeartbeatDrift {
  constructor(private readonly db: Database) {}

  async record(taken: ReadonlyMap<string, ReceivedStatus>): Promise<void> {
    const ids = [...taken].flatMap(([id, { status, at }]) => (status.online && at ? [id] : []));
    if (ids.length === 0) return;
    const cameras = await this.db.camera.findMany({
      where: { id: { in: ids }, runner: 'edge', sync: { not: 'stranded' }, files: { some: {} } },
      include: { files: { select: { path: true, sha256: true } } },
    });
    for (const camera of cameras) {
      const { status, at } = taken.get(camera.id) ?? {};
      if (!status?.online || !at || formerPlacement(camera)) continue;
      const recorded = camera.drift as RecordedDrift[];
      const drift = driftAfterHeartbeat(recorded, camera.files, taskDirOf(camera), status.files);
      if (isDeepStrictEqual(drift, recorded)) continue;
      // A heartbeat that a deployment may have overtaken says nothing about drift.
      const unchanged = { id: camera.id, drift: { equals: recorded }, ...undisturbedSince(at) };
      // The drift watch then reads the files next, and repairs them if that is the policy.
      const { sync } = driftColumns(drift, camera.repairHeld);
      await recordSync(this.db, unchanged, { drift, sync, driftCheckedAt: null });
    }
  }
}
