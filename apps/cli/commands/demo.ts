import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { LogPage, NewRollout, Rollout } from '#contracts';
import { Api } from '../api.ts';
import { COMMAND, stopRequested, withServer } from '../hosting.ts';
import { portNumber, wholeNumber } from '../options.ts';
import { counted, print } from '../output.ts';
import { enrolVirtualCameras } from '../virtual-fleet.ts';
import { logLine } from './logs.ts';
import { printRollout } from './rollout/report.ts';
import { waitForRollout } from './rollout/waiting.ts';

const TEMPLATE = 'motion-log';
const USUAL_PORT = 8080;
const EVENTS_SHOWN = 5;
const EVENTS_DEADLINE_MS = 30_000;

interface DemoOptions {
  dataDir: string;
  port?: number;
  mqttPort: number;
  count: number;
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const trial = createServer().on('error', () => resolve(false));
    trial.listen(port, '127.0.0.1', () => trial.close(() => resolve(true)));
  });
}

async function pushExample(api: Api): Promise<void> {
  const { starterNamed } = await import('./templates/starters.ts');
  const { readTemplateFolder } = await import('./templates/folder.ts');
  const { files } = readTemplateFolder(starterNamed(TEMPLATE).path);
  await api.post(`templates/${TEMPLATE}/versions`, { files });
}

async function printFirstEvents(api: Api, since: string): Promise<void> {
  const deadline = performance.now() + EVENTS_DEADLINE_MS;
  let page: LogPage;
  do {
    await sleep(100);
    page = await api.get<LogPage>('logs', { query: 'kind:start', since, limit: EVENTS_SHOWN });
  } while (page.items.length < 2 && performance.now() < deadline);
  print(page.items.length > 0 ? '\nThe first events that came back:' : '\nNo event has come back yet.');
  for (const entry of page.items.toReversed()) print(`  ${logLine(entry)}`);
}

function printNextSteps(camera: string): void {
  const steps = [
    ['cameras list', 'the fleet'],
    ['logs --since 5m', 'what the cameras do'],
    [`cameras history ${camera}`, 'a deployment, step by step'],
    ['templates starters', 'more templates to try'],
    [`plan ${TEMPLATE} --remove --all`, 'what a change would do'],
  ] as const;
  print('\nThe demo keeps running; Ctrl-C stops it. In another terminal, try:');
  for (const [command, purpose] of steps) print(`  ${COMMAND} ${command.padEnd(36)}# ${purpose}`);
}

async function demo({ count, ...options }: DemoOptions): Promise<void> {
  const stopped = stopRequested();
  const port = options.port ?? process.env.CAMFLEET_PORT ?? ((await isFree(USUAL_PORT)) ? USUAL_PORT : 0);
  // The demo must never join the database, queue or broker of a real installation.
  const { CAMFLEET_ADMIN_TOKEN, CAMFLEET_LOG_LEVEL } = process.env;

  await withServer(
    { ...options, port },
    async (server) => {
      const api = new Api(server.url, server.admin.token);
      const { startFleet } = await import('../../simulator/index.ts');
      const edge = Math.ceil(count * 0.6);
      const fleet = await startFleet({ count, edge, lively: true, latencyMs: 5 });
      try {
        await enrolVirtualCameras(api, fleet.cameras);
        print(`Started ${counted(count, 'virtual camera')}, ${edge} of them with the edge agent.`);
        await pushExample(api);
        print(`Rolling out the example ${TEMPLATE}:`);
        const cameras = fleet.cameras.map(({ name }) => name);
        const started = await api.post<Rollout>('rollouts', {
          template: TEMPLATE,
          cameras,
        } satisfies NewRollout);
        printRollout(await waitForRollout(api, started.id, true));
        await printFirstEvents(api, started.createdAt);
        printNextSteps(cameras[0] ?? '');
        await stopped;
      } finally {
        await fleet.stop();
      }
    },
    { CAMFLEET_ADMIN_TOKEN, CAMFLEET_LOG_LEVEL },
  );
}

export function registerDemo(program: Command): void {
  program
    .command('demo')
    .description('run a server with virtual cameras, and roll an example out to them')
    .option('--data-dir <folder>', 'where the demo stores its data', 'data-demo')
    .option('--port <number>', 'the port of the API (default: 8080, or a free one)', portNumber)
    .option('--mqtt-port <number>', 'the port of the broker; 0 takes a free one', portNumber, 0)
    .option('--count <number>', 'how many cameras', wholeNumber(1, 1000), 25)
    .action(demo);
}
