import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseScenario, simulate, ZONE_FORMAT, zoneFromFormat, type TraceEntry } from '#engine';
import { event, taskFile } from '../../apps/edge/core/testing/memory-host.ts';
import { buildBinaries } from '../../apps/edge/static/build/binaries.ts';
import { alone } from '../../apps/edge/static/build/cache.ts';
import {
  ARM,
  binaryOf,
  BUILD_DEADLINE_MS,
  buildStatic,
  RUNNERS,
  useBuild,
} from '../../apps/edge/static/testing/builds.ts';
import { device } from '../../apps/edge/testing/device.ts';
import { zoneRules } from '../../apps/server/drivers/agents/zone-rules.ts';
import { startVsftpd } from '../testing/file-servers.ts';
import { mainJourney } from '../testing/journey.ts';
import { eventually, launch, scratchFolder, SHARED } from '../testing/programs.ts';
import { startServerProcess } from '../testing/server-process.ts';
import { startMosquitto } from '../testing/services.ts';

const scratch = scratchFolder();
const path = (name: string) => join(scratch.path, name);
beforeAll(buildStatic, BUILD_DEADLINE_MS);
afterAll(scratch.remove);

describe('the conformance cases', () => {
  const targets = ['x86_64', ARM] as const;
  const cases = readdirSync(join(SHARED, 'conformance')).map((name) => {
    const given = JSON.parse(readFileSync(join(SHARED, 'conformance', name), 'utf8'));
    const { timeZone, start } = parseScenario(given.scenario);
    return { ...given, timeZone, rules: zoneRules(timeZone, Number(start.slice(0, 4))) };
  });
  const onNode = cases.map(({ taskFile, scenario, timeZone }) => {
    const zone = zoneFromFormat(new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone }));
    return simulate([{ name: 'case.xml', bytes: Buffer.from(taskFile) }], parseScenario(scenario), zone)
      .trace;
  });
  const outline = (trace: TraceEntry[]) =>
    trace
      .filter(({ kind }) => kind === 'start' || kind === 'terminate')
      .sort((a, b) => a.at - b.at || a.kind.localeCompare(b.kind) || a.event - b.event)
      .map(({ at, kind, event }) => [at, kind, event]);

  beforeAll(async () => {
    writeFileSync(path('cases.json'), JSON.stringify(cases));
    await alone(() => buildBinaries({ targets, output: path, main: 'testing/simulate.ts' }));
  }, BUILD_DEADLINE_MS);

  test.each(targets)('give the traces of Node on %s, whose runtime cannot evaluate text', async (target) => {
    const [program, ...words] = [...RUNNERS[target], path(target), path('cases.json')];
    const { stdout, stderr } = await launch(program!, words).finished;
    expect(stderr).toBe('');
    const { traces, canEvaluate } = JSON.parse(stdout);
    expect(traces).toEqual(onNode);
    expect(traces.map(outline)).toEqual(cases.map(({ expected }) => expected));
    expect(canEvaluate).toBe(false);
  });
});

test("with no zone file, the agent and its tasks keep time by the config's rules", async () => {
  onTestFinished(useBuild(ARM));
  const zone = 'Nowhere/Special';
  const timeZoneRules = { zone, offset: 60, changes: '2001-01-01T00:00Z=-210 2090-01-01T00:00Z=0' };
  const camera = device({ camera: { id: 'a', name: 'a', timeZone: zone, timeZoneRules } });
  camera.task('a.xml', taskFile(event(0, '/bin/date +%z')));
  const agent = await camera.start();
  await camera.signal('di 0 trigger');
  const exit = await eventually(() => JSON.parse(/.*"kind":"exit".*/.exec(camera.spooled())![0]));
  expect(exit.output).toBe('-0330');
  const local = new Date(exit.time - 210 * 60_000).toISOString().slice(11, 19);
  await agent.printed(new RegExp(`${local} task: .*exited`));
});

test(
  `the main journey runs on ${ARM}, with vsftpd and Mosquitto, and outlives the broker and the agent`,
  { timeout: 240_000 },
  async () => {
    const [mosquitto, files] = await Promise.all([startMosquitto(), startVsftpd()]);
    onTestFinished(async () => void (await Promise.all([mosquitto.stop(), files.stop()])));
    const server = await startServerProcess(path('data'), { env: { MQTT_URL: mosquitto.url } });
    onTestFinished(async () => void (await server.stop()));
    const journey = await mainJourney({ server, files, agent: [...RUNNERS[ARM], binaryOf(ARM)] });

    await mosquitto.kill();
    await journey.trigger();
    await mosquitto.start();
    await journey.expectRuns(2);

    await journey.restartAgent('SIGKILL');
    await journey.trigger();
    await journey.expectRuns(3);
    expect(await journey.stopAgent()).toBe(0);
    await eventually(async () => expect((await journey.camera()).agent.online).toBe(false));
  },
);
