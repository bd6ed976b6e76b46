// AGENTS (10,000) agents connect at once, stay, are all cut off, and connect at once again. Linux only.
// BROKER=mosquitto takes the arrangement of docker-compose.yml in place of one server with its embedded broker.
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPool, Database } from '../../apps/server/platform/database/database.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { randomSecret, Secrets } from '../../apps/server/platform/secrets.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { embeddedSite, scaledSite, type Target } from './agents/sites.ts';
import type { Counts, Order } from './agents/swarm.ts';
import { cpuSeconds, figure } from './logs/site.ts';

const AGENTS = Number(process.env.AGENTS ?? 10_000);
const STEADY_SECONDS = 15;
const DEADLINE_SECONDS = 600;

const logins = Array.from({ length: AGENTS }, () => ({ id: randomUUID(), password: randomSecret() }));
const stops: (() => unknown)[] = [];
const swarm = fork(join(import.meta.dirname, 'agents/swarm.ts'));
await once(swarm, 'message');

async function order(what: Order): Promise<Counts> {
  swarm.send(what);
  return (await once(swarm, 'message'))[0];
}

type Goals = Record<string, (counts: Counts) => boolean | Promise<boolean>>;

/** Prints when each goal was reached, and what each process spent until the last of them. */
async function measure(title: string, { pids }: Target, begin: Order, goals: Goals) {
  const measured = Object.entries({ ...pids, clients: swarm.pid! });
  const [start, before] = [performance.now(), measured.map(([, pid]) => cpuSeconds(pid))];
  const seconds = () => (performance.now() - start) / 1000;
  const reached = new Map<string, string>();
  let counts = await order(begin);
  while (reached.size < Object.keys(goals).length) {
    if (seconds() > DEADLINE_SECONDS)
      throw new Error(`${title}: stuck at ${JSON.stringify([counts, ...reached])}`);
    await sleep(200);
    counts = await order('count');
    for (const [name, goal] of Object.entries(goals)) {
      if (!reached.has(name) && (await goal(counts))) reached.set(name, `${name} ${seconds().toFixed(1)} s`);
    }
  }
  const megabytes = (pid: number, field: string) =>
    figure(
      Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024,
    );
  console.log(
    `${title}: ${[...reached.values()].join(', ')} (${counts.retries} retries, load ${loadavg()[0]})`,
  );
  for (const [index, [name, pid]] of measured.entries()) {
    const memory =
      name === 'PostgreSQL' ? '' : `, RSS ${megabytes(pid, 'VmRSS')} MiB, peak ${megabytes(pid, 'VmHWM')}`;
    console.log(`  ${name.padEnd(10)} CPU ${(cpuSeconds(pid) - before[index]!).toFixed(1)} s${memory}`);
  }
}

function staying(seconds: number): Goals {
  const end = performance.now() + seconds * 1000;
  return { for: ({ connected }) => connected === AGENTS && performance.now() >= end };
}

try {
  const startSite = process.env.BROKER === 'mosquitto' ? scaledSite : embeddedSite;
  const site = await startSite(logins, (step) => stops.unshift(step));
  const connected = (counts: Counts) => counts.connected === AGENTS;
  const toBare = { connect: site.bare.brokerUrl, logins };
  console.log(`${figure(AGENTS)} agents`);
  await measure('bare broker, all connect', site.bare, toBare, { connected });
  await order('cut');
  await sleep(2000);
  await measure('bare broker, all connect again', site.bare, toBare, { connected });
  await order('cut');

  const server = await site.start();
  const db = new Database(createPool(server.databaseUrl, new Log('error')));
  stops.unshift(() => db.pool.end());
  const secrets = new Secrets(Buffer.from(server.secretKey, 'hex'));
  const camera = { ...(await startDeadCamera()), runner: 'edge', delivery: 'mqtt' } as const;
  await server.api.api('POST', 'cameras', { ...camera, name: 'one-more' });
  const { ftpPort, username, sealedPassword, timeZone } = await db.camera.findFirstOrThrow();
  const known = {
    ...camera,
    ftpPort,
    username,
    sealedPassword,
    timeZone,
    reach: 'offline',
    contactedAt: new Date(),
  } as const;
  await db.camera.createMany({
    data: logins.map(({ id }, index) => ({ ...known, id, name: `cam-${index}` })),
  });
  await db.agent.createMany({
    data: logins.map(({ id, password }) => ({ cameraId: id, sealedBrokerPassword: secrets.seal(password) })),
  });
  await db.pool.query('ANALYZE');

  const shown = (count: number) => async () =>
    (await db.camera.count({ where: { reach: 'online' } })) === count;
  const back: Goals = {
    connected,
    'shown online': shown(AGENTS),
    'first log line acknowledged': ({ acknowledged }) => acknowledged === AGENTS,
  };
  const enrolled = async () =>
    (await db.camera.count({ where: { reach: 'online', contactedAt: { not: null } } })) === AGENTS;
  const toServer = { connect: server.brokerUrl, logins };
  await measure('camfleet, no agents', server, 'count', { for: () => sleep(5000, true) });
  await measure('camfleet, all connect', server, toServer, back);
  await measure('camfleet, then each is asked what it is', server, 'count', { enrolled });
  await measure('camfleet, all stay', server, 'count', staying(STEADY_SECONDS));
  await measure('camfleet, all are cut off', server, 'cut', { 'shown offline': shown(0) });
  await measure('camfleet, all connect again', server, toServer, back);
  await order('cut');

  await sleep(3000);
  const start = performance.now();
  const { warnings } = await server.api.api('POST', 'cameras/one-more/agent-config');
  console.log(`one more broker login: ${figure(performance.now() - start)} ms`, ...warnings);
} finally {
  swarm.kill();
  for (const stop of stops) await stop();
}
