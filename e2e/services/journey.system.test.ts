import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { agentTopic } from '#contracts';
import { startFleet } from '../../apps/simulator/index.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { startVsftpd } from '../testing/file-servers.ts';
import { enrol, rolloutEnded } from '../testing/fleet.ts';
import { mainJourney } from '../testing/journey.ts';
import { eventually, scratchFolder } from '../testing/programs.ts';
import { startServerProcess, type ServerProcess } from '../testing/server-process.ts';
import { startMosquitto, startRedis } from '../testing/services.ts';
import { expectToHold, pushVersions } from '../testing/upgrade.ts';

const scratch = scratchFolder();
let redis: Awaited<ReturnType<typeof startRedis>>;
let mosquitto: Awaited<ReturnType<typeof startMosquitto>>;
let server: ServerProcess;

beforeAll(async () => {
  [redis, mosquitto] = await Promise.all([startRedis(), startMosquitto()]);
  const env = { REDIS_URL: redis.url, MQTT_URL: mosquitto.url, CAMFLEET_DEPLOY_CONCURRENCY: '4' };
  server = await startServerProcess(join(scratch.path, 'data'), { env });
});
afterAll(async () => {
  expect(await server.stop()).toBe(0);
  await Promise.all([redis.stop(), mosquitto.stop()]);
  scratch.remove();
});

test(
  'the main journey runs on vsftpd, Redis and Mosquitto, and outlives the last two',
  { timeout: 240_000 },
  async () => {
    const files = await startVsftpd();
    onTestFinished(() => files.stop());
    const journey = await mainJourney({ server, files });
    expect(server.brokerUrl).toBe(`mqtt://127.0.0.1:${mosquitto.port}`);
    const keys = execFileSync('redis-cli', ['-p', String(redis.port), 'keys', 'bull:*'], {
      encoding: 'utf8',
    });
    expect(keys).toContain('bull:deployments');
    expect(keys).toContain('bull:agent-logs');

    for (const [index, service] of [redis, mosquitto].entries()) {
      await service.kill();
      await eventually(async () => expect((await fetch(`${server.url}/readyz`)).status).toBe(503));
      await journey.trigger();
      await service.start();
      await journey.expectRuns(index + 2);
    }
  },
);

test("on Mosquitto a camera's login reaches only its own topics, and ends with the camera", async () => {
  await server.api('POST', 'cameras', { name: 'yard', ...(await startDeadCamera()), runner: 'edge' });
  const { username, password } = (await server.api('POST', 'cameras/yard/agent-config')).config.broker;
  const dial = (login: object) => mqtt.connectAsync(server.brokerUrl, { ...login, reconnectPeriod: 0 });
  await expect(dial({})).rejects.toThrow(/Not authorized/);
  const client = await dial({ clientId: username, username, password });
  await client.subscribeAsync(agentTopic(username, 'down/ack'));
  await expect(client.subscribeAsync(agentTopic('+', 'up/logs'))).rejects.toThrow(/Subscribe error/);
  await server.api('DELETE', 'cameras/yard');
  await eventually(() => expect(client.connected).toBe(false));
  await expect(dial({ clientId: username, username, password })).rejects.toThrow(/Not authorized/);
});

test('a rollout goes on when Redis loses its data', async () => {
  const fleet = await startFleet({ count: 20, latencyMs: 5 });
  onTestFinished(() => fleet.stop());
  await pushVersions(server);
  await enrol(server, fleet.cameras);
  const { id } = await server.api('POST', 'rollouts', {
    template: 'door',
    cameras: fleet.cameras.map(({ name }) => name),
  });
  await eventually(() => expect(fleet.cameras.some((camera) => camera.reloads > 0)).toBe(true));
  await redis.kill();
  await redis.start();
  expect((await rolloutEnded(server, id)).state).toBe('succeeded');
  for (const camera of fleet.cameras) await expectToHold(server, camera, 2, camera.name);
});
