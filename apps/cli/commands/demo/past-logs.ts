import { setImmediate as pause } from 'node:timers/promises';
import type { LogPage } from '#contracts';
import type { VirtualCamera } from '../../../simulator/index.ts';
import type { Api } from '../../api.ts';

const LONGEST_MS = 6 * 3_600_000;
const SHORTEST_MS = 60_000;
const MAX_CAMERAS = 15;

/** The time since the agents were last heard of. Ask before they are connected. */
export async function silentSpan(api: Api): Promise<{ fromMs: number; untilMs: number }> {
  const { items } = await api.get<LogPage>('logs', { query: 'source:agent', since: '6h', limit: 1 });
  const untilMs = Date.now();
  return { fromMs: items[0] ? Date.parse(items[0].time) : untilMs - LONGEST_MS, untilMs };
}

/** The agents send what they would have logged in that time, by the same way as all else. */
export async function fillSilence(
  cameras: readonly VirtualCamera[],
  span: { fromMs: number; untilMs: number },
): Promise<void> {
  if (span.untilMs - span.fromMs < SHORTEST_MS) return;
  for (const camera of cameras.filter(({ runner }) => runner === 'edge').slice(0, MAX_CAMERAS)) {
    camera.livePast(span);
    // The server shares this thread.
    await pause();
  }
}
