import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DataFolder } from '../apps/server/platform/data-folder.ts';
import { EmbeddedPostgres } from '../apps/server/platform/database/embedded-postgres.ts';
import { Log } from '../apps/server/platform/log.ts';
import { startFleet } from '../apps/simulator/index.ts';
import { enrol } from './testing/fleet.ts';
import { eventually, freePort, scratchFolder } from './testing/programs.ts';
import { pushNumbered, running } from './testing/rollouts.ts';
import { startServerProcess } from './testing/server-process.ts';
import { startRedis } from './testing/services.ts';

const LIMIT = 3;

test(
  "two servers keep one limit, and waves go on through kill -9 of both and the loss of Redis's data",
  { timeout: 300_000 },
  async () => {
    const scratch = scratchFolder();
    const postgres = new EmbeddedPostgres(DataFolder.open(join(scratch.path, 'database')), new Log('error'));
    const [url, redis, fleet, port] = await Promise.all([
      postgres.start(),
      startRedis(),
      startFleet({ count: 12, latencyMs: 2 }),
      freePort(),
    ]);
    const env = {
      DATABASE_URL: url,
      REDIS_URL: redis.url,
      CAMFLEET_SECRET_KEY: '5e'.repeat(32),
      CAMFLEET_CAMERA_TIMEOUT_SECONDS: '120',
    };
    const startBoth = () =>
      Promise.all(
        [port, 0].map((own, index) =>
          startServerProcess(join(scratch.path, `server-${index}`), { env, port: own }),
        ),
      );
    let servers = await startBoth();
    onTestFinished(async () => {
      await Promise.all(servers.map((server) => server.stop()));
      await Promise.all([postgres.stop(), redis.stop(), fleet.stop()]);
      scratch.remove();
    });
    const api = servers[0]!;
    await enrol(api, fleet.cameras);
    await pushNumbered(api, 'door', 1);

    // Once the first wave is through, cameras hang with the new file half way into place.
    let held = 0;
    for (const camera of fleet.cameras) {
      camera.fault = ({ verb }) =>
        verb === 'RNTO' && running('door', fleet.cameras).includes(1) && ++held ? 'hang' : undefined;
    }
    const flags = ['--all', '--waves', '1,50%,100%', '--concurrency', String(LIMIT), '--max-failures', '0'];
    const waiting = api.cli(['rollout', 'start', 'door', ...flags, '--retries', '0', '--wait']);
    await eventually(() => expect(held).toBe(LIMIT));
    expect(await servers[1]!.api('GET', 'rollouts/1/summary')).toMatchObject({
      wave: 2,
      counts: { succeeded: 1, deploying: LIMIT },
    });

    await Promise.all([...servers.map((server) => server.stop('SIGKILL')), redis.kill()]);
    for (const camera of fleet.cameras) camera.fault = undefined;
    await redis.start();
    servers = await startBoth();
    await eventually(() => expect(running('door', fleet.cameras).filter(Boolean).length).toBeGreaterThan(4));
    await redis.kill();
    await redis.start();

    const { code, stdout, stderr } = await waiting;
    expect([code, stdout + stderr]).toEqual([0, expect.stringContaining('12 of 12 cameras took it')]);
    expect(running('door', fleet.cameras)).toEqual(Array(12).fill(1));
    const spans = [];
    for (const { name } of fleet.cameras) {
      const { items } = await api.api('GET', `cameras/${name}/deployments`);
      expect(items).toMatchObject([{ state: 'succeeded', changed: true }]);
      spans.push({ from: items[0].steps[0].time, to: items[0].finishedAt });
    }
    const atOnce = spans.map(
      (span) => spans.filter(({ from, to }) => from <= span.from && span.from < to).length,
    );
    expect(Math.max(...atOnce)).toBe(LIMIT);
  },
);
