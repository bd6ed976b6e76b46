import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isAtRest, type RolloutCamera } from '#contracts';
import { Database, errorMessage, Log, Problem } from '../platform/index.ts';
import { rolloutCameras } from './rollout-cameras.ts';
import { rolloutNumbered, summaryOf, type StoredRollout } from './stored-rollout.ts';

const MAX_STREAMS = 200;
const BUSY_PAUSE_MS = 100;
const IDLE_PAUSE_MS = 1000;
const HEARTBEAT_MS = 15_000;
/** The client then connects again, which checks its token again. */
const LIFETIME_MS = 240_000;

export interface Watch {
  id: number;
  cameras: boolean;
  lastEventId: string | undefined;
}

/**
 * Server-sent events. Each one states how things stand and not what happened, and is read from the database.
 * So a client may resume on any server, after any time, and miss nothing.
 */
@Injectable()
export class LiveProgress implements OnModuleDestroy {
  private readonly streams = new Set<AbortController>();

  constructor(
    private readonly db: Database,
    private readonly log: Log,
  ) {}

  onModuleDestroy(): void {
    for (const stream of this.streams) stream.abort();
  }

  async stream(watch: Watch, reply: FastifyReply): Promise<void> {
    await rolloutNumbered(this.db, watch.id);
    if (this.streams.size >= MAX_STREAMS) {
      throw new Problem(503, `This server already has ${MAX_STREAMS} live views of rollouts open.`);
    }
    const stream = new AbortController();
    this.streams.add(stream);
    const lifetime = setTimeout(() => stream.abort(), LIFETIME_MS);
    const response = reply.hijack().raw.on('close', () => stream.abort());
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    try {
      await this.follow(watch, response, stream.signal);
    } catch (error) {
      if (!stream.signal.aborted)
        this.log.warn('a live view was interrupted', { error: errorMessage(error) });
    } finally {
      clearTimeout(lifetime);
      this.streams.delete(stream);
      response.end();
    }
  }

  private async follow(watch: Watch, response: ServerResponse, signal: AbortSignal): Promise<void> {
    let sentAt = 0;
    const send = async (text: string): Promise<void> => {
      sentAt = performance.now();
      if (!response.write(`${text}\n\n`)) await once(response, 'drain', { signal });
    };
    await send('retry: 1000');

    const shown = new Map<string, string>();
    let { lastEventId } = watch;
    let camerasDueAt = 0;
    for (;;) {
      const rollout = await rolloutNumbered(this.db, watch.id);
      const { progress, finishedAt, revision } = rollout;
      const isNews = String(revision) !== lastEventId;
      const began = performance.now();
      if (watch.cameras && (began >= camerasDueAt || (isNews && isAtRest(progress)))) {
        const changed = await this.changedCameras(rollout, shown);
        if (changed.length > 0) await send(`event: cameras\ndata: ${JSON.stringify(changed)}`);
        // However large the rollout, a viewer takes at most a tenth of the server's time.
        const pauseMs = progress.counts.deploying > 0 ? 500 : 2000;
        camerasDueAt = began + Math.max(pauseMs, (performance.now() - began) * 10);
      }
      lastEventId = String(revision);
      if (isNews) await send(`event: progress\nid: ${revision}\ndata: ${JSON.stringify(summaryOf(rollout))}`);
      if (finishedAt) return send(`event: end\ndata: ${JSON.stringify({ state: rollout.state })}`);
      if (performance.now() - sentAt > HEARTBEAT_MS) await send(': still here');
      const isBusy = progress.phase === 'deploying' || progress.phase === 'stopping';
      await sleep(isBusy ? BUSY_PAUSE_MS : IDLE_PAUSE_MS, undefined, { signal });
    }
  }

  private async changedCameras(rollout: StoredRollout, shown: Map<string, string>): Promise<RolloutCamera[]> {
    const { cameras } = await rolloutCameras(this.db, rollout);
    return cameras.filter(({ name, state, reason, notBack }) => {
      const [before, now] = [shown.get(name), `${state} ${String(notBack)} ${reason ?? ''}`];
      shown.set(name, now);
      return before !== now;
    });
  }
}
