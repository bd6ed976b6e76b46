import { posix } from 'node:path';
import type { Drift } from '#contracts';
import { isExpectedStranger, isTaskPath, LEFTOVER } from '../deployments/reported-state.ts';
import type { OwnedFile } from '../platform/database/database.ts';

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
    if (!isExpectedStranger(posix.basename(path))) heard.push({ kind: 'unknown', path });
  }
  const read = recorded.filter(({ source }) => source === undefined);
  const news = heard.filter(({ path }) => !read.some((known) => known.path === path));
  return [...read, ...news.map((drift): RecordedDrift => ({ ...drift, source: 'heartbeat' }))];
}
