import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { startServer } from '../../apps/server/index.ts';
import { startFleet, type VirtualCamera } from '../../apps/simulator/index.ts';
import { startArrangement, type Arrangement, type Replica } from '../testing/arrangement.ts';
import { enrol } from '../testing/fleet.ts';
import { askLogs } from '../testing/logs.ts';
import { eventually } from '../testing/programs.ts';
import { pushNumbered, running } from '../testing/rollouts.ts';

const [WAVES, WAVE] = [6, 5];
const [LIMIT, SITE_LIMIT] = [3, 1];
const LOAD = 'kind:input -boot';
const PATIENCE_MS = 180_000;

const stops: (() => unknown)[] = [];
let site: Arrangement;
beforeAll(async () => void (site = await startArrangement((step) => stops.unshift(step))));
afterAll(async () => {
  for (const stop of stops) await stop();
});

/** Each signal names another input, and so makes a record that no other does. */
function logLoad(cameras: readonly VirtualCamera[]) {
  const written: string[] = [];
  let round = 0;
  const timer = setInterval(() => {
    for (const end = round + 5; round < end; round++) {
      const [type, id] = [`load${Math.floor(round / 1000)}`, round % 1000];
      for (const camera of cameras) {
        camera.setInput(type, id, 'trigger');
        written.push(`${camera.name} Input ${type} ${id}: trigger`);
      }
    }
  }, 500);
  onTestFinished(() => clearInterval(timer));
  return { written, stop: () => clearInterval(timer) };
}

/** Reads the log as `camfleet logs --follow` does, so a line that the tail skipped or repeated would show too. */
async function logTail(api: Replica) {
  const query = LOAD;
  let { cursor } = await askLogs(api, '/tail', { query });
  const seen: string[] = [];
  return async () => {
    for (;;) {
      const page = await askLogs(api, '/tail', { query, cursor, limit: 1000, wait: 0 });
      seen.push(...page.items.map(({ camera, message }) => `${camera} ${message}`));
      cursor = page.cursor;
      if (page.items.length < 1000) return seen;
    }
  };
}

function holderOf(duty: string, replicas: Replica[]) {
  return eventually(async () => {
    const held = await Promise.all(replicas.map((one) => one.metric(`camfleet_duty{duty="${duty}"}`)));
    expect(held.toSorted()).toEqual([0, 1]);
    return replicas[held.indexOf(1)]!;
  });
}

function mostAtOnce(spans: { from: string; to: string }[]) {
  return Math.max(
    ...spans.map((span) => spans.filter(({ from, to }) => from <= span.from && span.from < to).length),
  );
}

test(
  'a rollout under log load outlasts the death of a worker, an ingester, Redis, Mosquitto and PostgreSQL',
  { timeout: 900_000 },
  async () => {
    const [[api], workers, ingesters] = (await Promise.all(
      ['api', 'worker', 'ingest'].map((role) => site.replicasOf(role)),
    )) as [[Replica], Replica[], Replica[]];
    const all = [api, ...workers, ...ingesters];
    const logOf = ({ lives }: Replica) => lives.map(({ output }) => output.stderr).join('');
    onTestFailed(() =>
      console.log(
        all
          .map(logOf)
          .join('')
          .replace(/,"stack":".*?[^\\]"/g, ''),
      ),
    );
    // All at once, on an empty database.
    await Promise.all(all.map((one) => one.start()));
    expect(all).toHaveLength(5);
    for (const one of [api, site.redis, site.mosquitto])
      await eventually(async () => expect(await one.isHealthy()).toBe(true));
    for (const one of [workers[0]!, ingesters[0]!]) {
      const status = async (path: string) => (await fetch(one.url + path)).status;
      const paths = ['/healthz', '/readyz', '/metrics', '/', '/api/openapi.json', '/api/v1/cameras'];
      await eventually(async () =>
        expect(await Promise.all(paths.map(status))).toEqual([200, 200, 401, 404, 404, 404]),
      );
    }

    // Four of the agents also get their files over MQTT: too few to fill a wave.
    const each = (index: number) => ({ runner: index % WAVE < 2 ? 'edge' : 'firmware' }) as const;
    const fleet = await startFleet({ count: WAVES * WAVE, each, latencyMs: 5 });
    onTestFinished(() => fleet.stop());
    const agents = fleet.cameras.filter(({ runner }) => runner === 'edge');
    await enrol(api, fleet.cameras);
    await Promise.all(
      agents.map(async (camera, index) => {
        if (index >= 4 && index % 2 === 0)
          await api.api('PATCH', `cameras/${camera.name}`, { delivery: 'mqtt' });
        const { config, warnings } = await api.api('POST', `cameras/${camera.name}/agent-config`);
        expect(warnings).toEqual([]);
        await camera.installAgent({ ...config, spool: { maxBytes: 16 * 1024 * 1024 } });
      }),
    );
    const agentsOnline = (count: number) =>
      eventually(async () => expect(await api.metric('camfleet_agents_online')).toBe(count), PATIENCE_MS);
    await agentsOnline(agents.length);
    await pushNumbered(api, 'door', 1);

    const tail = await logTail(api);
    const load = logLoad(agents);
    const { id } = await api.api('POST', 'rollouts', {
      template: 'door',
      all: true,
      waves: [WAVE],
      approval: true,
      concurrency: LIMIT,
      labelLimits: [{ label: 'site', concurrency: SITE_LIMIT }],
      retries: 10,
    });
    const waveDone = (wave: number) =>
      eventually(async () => {
        const summary = await api.api('GET', `rollouts/${id}/summary`);
        expect(summary).toMatchObject({
          state: wave < WAVES ? 'paused' : 'succeeded',
          counts: { succeeded: wave * WAVE },
        });
      }, PATIENCE_MS);
    let wave = 1;
    await waveDone(wave);

    /** Kills it in the next wave, as a camera's new file moves into place. `meanwhile` runs before it is back. */
    async function survive(
      victim: { kill(): Promise<unknown>; start(): Promise<void> },
      meanwhile: () => Promise<unknown>,
    ) {
      let killed: Promise<unknown> | undefined;
      for (const camera of fleet.cameras) {
        camera.fault = ({ verb }) => void (verb === 'RNTO' && (killed ??= victim.kill()));
      }
      // The reply may be lost with the victim.
      await api.request('POST', `rollouts/${id}/approve`, {});
      await eventually(() => expect(killed).toBeDefined(), PATIENCE_MS);
      await killed;
      await meanwhile();
      await victim.start();
      await waveDone(++wave);
    }
    const unready = (part: string) => () =>
      Promise.all(
        all.map((one) =>
          eventually(async () => expect(await (await fetch(`${one.url}/readyz`)).text()).toContain(part)),
        ),
      );
    const logsFlow = async () => {
      const next = load.written.length;
      await eventually(async () => expect(await tail()).toContain(load.written[next]), PATIENCE_MS);
    };

    await survive(await holderOf('sweeps', workers), () => waveDone(wave + 1));
    await survive(await holderOf('presence', ingesters), async () => {
      await agents[0]!.goOffline();
      await agentsOnline(agents.length - 1);
      await agents[0]!.goOnline();
      await Promise.all([agentsOnline(agents.length), logsFlow()]);
    });
    await survive(site.redis, unready('queue'));
    await survive(site.mosquitto, unready('broker'));
    await survive(site.postgres, unready('database'));

    expect(await api.json('rollout', 'show', String(id), '--wait')).toMatchObject({ state: 'succeeded' });
    expect(running('door', fleet.cameras)).toEqual(fleet.cameras.map(() => 1));
    const spans = await Promise.all(
      fleet.cameras.map(async ({ name, site }) => {
        const { items } = await api.api('GET', `cameras/${name}/deployments`);
        expect([name, items[0].state]).toEqual([name, 'succeeded']);
        return { site, from: items[0].steps[0].time, to: items[0].finishedAt };
      }),
    );
    expect(mostAtOnce(spans)).toBeLessThanOrEqual(LIMIT);
    for (const { site } of spans) {
      expect(mostAtOnce(spans.filter((span) => span.site === site))).toBeLessThanOrEqual(SITE_LIMIT);
    }

    load.stop();
    await eventually(async () => {
      const seen = new Set(await tail());
      const missing = load.written.filter((line) => !seen.has(line));
      if (missing.length > 0)
        throw new Error(`${missing.length} lines are missing: ${missing.slice(0, 30).join()}`);
    }, PATIENCE_MS);
    await agentsOnline(agents.length);
    for (const one of ingesters)
      expect(await one.metric('camfleet_jobs_done_total{queue="agent-logs"}')).toBeGreaterThan(0);

    // Whatever the others still had in hand is stored by the time that they have stopped.
    const exits = await Promise.all([...workers, ...ingesters].map((one) => one.kill('SIGTERM')));
    expect(exits).toEqual([0, 0, 0, 0]);
    expect((await tail()).toSorted()).toEqual(load.written.toSorted());
    expect(await askLogs(api, '/count', { query: LOAD })).toMatchObject({ count: load.written.length });
    expect(await api.kill('SIGTERM')).toBe(0);

    const log = all.map(logOf).join('');
    for (const line of log.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('role');
    const secrets = JSON.stringify(site.environment).match(/[\w-]{32,}/g)!;
    expect(secrets.map((secret) => log.includes(secret))).toEqual(Array(5).fill(false));
  },
);

test('of two servers that start together on an empty database, one makes the first credentials', async () => {
  const env = {
    ...site.environment,
    CAMFLEET_ADMIN_TOKEN: '',
    DATABASE_URL: await site.createDatabase('twins'),
  };
  const twins = await Promise.all(
    ['one', 'other'].map((name) =>
      startServer({ roles: 'api', port: 0, logLevel: 'error', dataDir: join(site.folder, name) }, env),
    ),
  );
  await Promise.all(twins.map((server) => server.stop()));
  const made = twins.map(({ admin }) => [admin.isNew, Boolean(admin.token), Boolean(admin.password)]);
  expect(made.sort()).toEqual([
    [false, false, false],
    [true, true, true],
  ]);
});
