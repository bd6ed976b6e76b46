import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type {
  FleetList,
  LogPage,
  NewRollout,
  RepairRequest,
  Rollout,
  SignInLink,
  TemplateList,
} from '#contracts';
import type { VirtualCamera } from '../../simulator/index.ts';
import { Api } from '../api.ts';
import { COMMAND, stopRequested, withServer } from '../hosting.ts';
import { portNumber, wholeNumber } from '../options.ts';
import { counted, print } from '../output.ts';
import { enrolVirtualCameras } from '../virtual-fleet.ts';
import { causeProblems } from './demo/problems.ts';
import { fillSilence, silentSpan } from './demo/past-logs.ts';
import { playStory } from './demo/story.ts';
import { pushStarter } from './demo/templates.ts';
import { logLine } from './logs.ts';
import { printRollout } from './rollout/report.ts';
import { waitForRollout } from './rollout/waiting.ts';

const TEMPLATE = 'motion-log';
const USUAL_PORT = 8080;
const EVENTS_SHOWN = 5;
const EVENTS_DEADLINE_MS = 30_000;
/** So many cameras are needed for every part of the story to have some. */
const FULL_DEMO = 10;
/** Inputs rest this much longer than in `sim --lively`, so that hours of their log are quick to make. */
const CALM = 10;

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

/** Left to themselves, the inputs may rest for a while. */
function walkPast(cameras: readonly VirtualCamera[]): void {
  for (const camera of cameras) {
    for (const type of ['motion', 'di']) {
      for (const status of ['normal', 'trigger', 'normal']) camera.setInput(type, 0, status);
    }
  }
}

async function printFirstEvents(api: Api, since: string): Promise<void> {
  const deadline = performance.now() + EVENTS_DEADLINE_MS;
  let page: LogPage;
  do {
    await sleep(100);
    page = await api.get<LogPage>('logs', {
      query: `kind:start file:${TEMPLATE}.xml`,
      since,
      limit: EVENTS_SHOWN,
    });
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

async function isUnused(api: Api): Promise<boolean> {
  const { total } = await api.get<FleetList>('fleet/cameras', { limit: 0 });
  return total === 0 && (await api.get<TemplateList>('templates')).items.length === 0;
}

async function show(api: Api, cameras: readonly VirtualCamera[]): Promise<void> {
  const [unused, silence] = await Promise.all([isUnused(api), silentSpan(api)]);
  await enrolVirtualCameras(api, cameras);
  const edge = cameras.filter(({ runner }) => runner === 'edge').length;
  print(`Started ${counted(cameras.length, 'virtual camera')}, ${edge} of them with the edge agent.`);
  const names = cameras.map(({ name }) => name);
  if (unused) {
    await pushStarter(api, TEMPLATE, 'Log motion and input 0', (text) =>
      text.replace('-p warning', '-p info'),
    );
  } else {
    // Virtual cameras start empty, so they get back what the last run deployed.
    await api.post('fleet/repair', { cameras: names, asDeployed: true } satisfies RepairRequest);
  }
  await pushStarter(api, TEMPLATE, 'An active input is a warning');
  print(`Rolling out the example ${TEMPLATE}:`);
  const started = await api.post<Rollout>('rollouts', {
    template: TEMPLATE,
    cameras: names,
  } satisfies NewRollout);
  printRollout(await waitForRollout(api, started.id, true));
  walkPast(cameras.slice(0, EVENTS_SHOWN));
  await printFirstEvents(api, started.createdAt);

  const [unplugged, edited] = cameras.slice(-2);
  if (cameras.length >= FULL_DEMO && unplugged && edited) {
    if (unused) await playStory(api, cameras);
    await causeProblems(api, { edited, unplugged }, `${TEMPLATE}.xml`);
    print(
      `\nTo give you something to fix, ${unplugged.name} is offline and ${edited.name} was edited by hand.`,
    );
  }
  const { link } = await api.post<SignInLink>('session/links');
  print(`\nOpen the dashboard: ${api.url}/#link=${link}`);
  print(`The link signs you in once. "${COMMAND} dashboard" prints another.`);
  printNextSteps(names[0] ?? '');
  await fillSilence(cameras, silence);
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
      const fleet = await startFleet({
        ...{ count, edge: Math.ceil(count * 0.6), lively: true, calm: CALM, latencyMs: 5 },
        each: (index) => (count >= FULL_DEMO && index === count - 3 ? { quirks: ['clock-2000'] } : undefined),
      });
      try {
        await show(api, fleet.cameras);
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
