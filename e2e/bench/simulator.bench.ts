// Start time and memory of 1,000 cameras in one process, beside 2,000 bare listening sockets.
// Each row runs in a process of its own.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFleet } from '../../apps/simulator/index.ts';

const COUNT = 1000;
const RUN_MS = 5000;

const ROWS: Record<string, () => Promise<unknown>> = {
  'bare sockets': async () => {
    for (let port = 0; port < 2 * COUNT; port++)
      await once(createServer().listen(0, '127.0.0.1'), 'listening');
  },
  firmware: () => startFleet({ count: COUNT }),
  edge: () => startFleet({ count: COUNT, edge: COUNT }),
  'edge, lively': () => startFleet({ count: COUNT, edge: COUNT, lively: true }),
};

async function measure(start: () => Promise<unknown>) {
  gc!();
  const [before, startedAt] = [process.memoryUsage(), performance.now()];
  await start();
  const [startMs, cpuBefore] = [performance.now() - startedAt, process.cpuUsage()];
  await sleep(RUN_MS);
  const { user, system } = process.cpuUsage(cpuBefore);
  gc!();
  const after = process.memoryUsage();
  return {
    'start, ms': Math.round(startMs),
    'added RSS, MiB': Math.round((after.rss - before.rss) / 2 ** 20),
    'heap a camera, KiB': Math.round((after.heapUsed - before.heapUsed) / 1024 / COUNT),
    'CPU after start, %': Math.round((user + system) / 10 / RUN_MS),
  };
}

const row = process.env.SIMULATOR_BENCH_ROW;
if (row) {
  process.stdout.write(JSON.stringify(await measure(ROWS[row]!)), () => process.exit());
} else {
  const results = Object.keys(ROWS).map((name) => {
    const args = [...process.execArgv, '--expose-gc', import.meta.filename];
    const env = { ...process.env, SIMULATOR_BENCH_ROW: name };
    return [
      name,
      JSON.parse(execFileSync(process.execPath, args, { env, encoding: 'utf8', timeout: 120_000 })),
    ];
  });
  console.table(Object.fromEntries(results));
}
