// What the server has read from its database may be out of date by the time it acts on it.
import mqtt from 'mqtt';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Log } from '../../apps/server/platform/log.ts';
import { startVirtualCamera, type CameraCommand } from '../../apps/simulator/index.ts';
import { startDatabaseRelay, type DatabaseRelay } from '../testing/database-relay.ts';
import { startDatabaseServer, type DatabaseServer } from '../testing/database-server.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { enrol, rollOut } from '../testing/fleet.ts';
import { askLogs, messagesOf, sendDatagrams } from '../testing/logs.ts';
import { eventually, freePort } from '../testing/programs.ts';
import { pushNumbered } from '../testing/rollouts.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let postgres: DatabaseServer;
let relay: DatabaseRelay;
let server: TestServer;
let syslogPort: number;

beforeAll(async () => {
  postgres = await startDatabaseServer();
  relay = await startDatabaseRelay(await postgres.newDatabase());
  syslogPort = await freePort();
  server = await startTestServer({ databaseUrl: relay.url, syslogPort, driftIntervalSeconds: 3600 });
});
afterAll(async () => {
  await server.stop();
  relay.stop();
  await postgres.stop();
});

function holdAnswer(question: string, answer?: string) {
  const hold = relay.holdAnswer(question, answer);
  onTestFinished(hold.release);
  return hold;
}

test('a camera that is added while the syslog senders are being read is no stranger', async () => {
  const send = (host: string, text: string) => sendDatagrams(host, syslogPort, [`<13>app: ${text}`]);
  const stored = (name: string) => messagesOf(server, `camera:${name} tag:app`);
  await server.addCameraRow('known', { host: '127.0.8.1', reach: 'denied' });
  await send('127.0.8.1', 'first');
  await eventually(async () => expect(await stored('known')).toEqual(['first']));

  const senders = holdAnswer('AS host FROM "Camera"');
  await send('127.0.8.200', 'from a stranger, who starts a reading');
  await senders.held;
  await server.addCameraRow('new', { host: '127.0.8.2', reach: 'denied' });
  await send('127.0.8.2', 'early');
  // Datagrams are taken in order.
  await send('127.0.8.1', 'marker');
  await eventually(async () => expect(await stored('known')).toContain('marker'));
  senders.release();

  await eventually(async () => {
    expect(await stored('new')).toEqual(['early']);
    expect((await askLogs(server, '/status')).dropped).toMatchObject({ syslogStrangers: 1 });
  });
});

describe('an agent that is being revoked is refused', () => {
  const PASSWORD_READING = '"sealedBrokerPassword" AS sealed FROM';

  async function addAgent(name: string) {
    await server.api('POST', 'cameras', { name, ...(await startDeadCamera()), runner: 'edge' });
    const { username, password } = (await server.api('POST', `cameras/${name}/agent-config`)).config.broker;
    const logIn = () =>
      mqtt
        .connectAsync(server.brokerUrl, { clientId: username, username, password, reconnectPeriod: 0 })
        .then(
          (client) => client.endAsync(true).then(() => 'admitted'),
          (error) => error.message,
        );
    expect(await logIn()).toBe('admitted');
    return { id: username, name, logIn };
  }

  /** Resolves when the agent has been cut off, and the database still has its password. */
  async function beginRevocation({ id, name }) {
    const holder = await server.db.pool.connect();
    onTestFinished(() => holder.release(true));
    await holder.query('BEGIN');
    await holder.query('SELECT FROM "Agent" WHERE "cameraId" = $1 FOR UPDATE', [id]);
    const revoked = server.api('POST', `cameras/${name}/agent-login/revoke`, {});
    const blocked = 'SELECT FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))';
    await eventually(async () => expect((await holder.query(blocked)).rowCount).toBeGreaterThan(0));
    return async () => {
      await holder.query('COMMIT');
      await revoked;
    };
  }

  test('when its login began before the revocation', async () => {
    const agent = await addAgent('before');
    const password = holdAnswer(PASSWORD_READING, agent.id);
    const login = agent.logIn();
    await password.held;
    const finishRevocation = await beginRevocation(agent);
    password.release();
    expect(await login).toMatch(/Not authorized/);
    await finishRevocation();
  });

  test.each([
    ['revoked', (name: string) => server.api('POST', `cameras/${name}/agent-login/revoke`, {})],
    ['rotated', (name: string) => server.api('POST', `cameras/${name}/agent-login/rotate`, {})],
    ['removed', (name: string) => server.api('DELETE', `cameras/${name}`)],
  ])('when it was %s from start to end while its password was being read', async (name, endLogin) => {
    const agent = await addAgent(name);
    const password = holdAnswer(PASSWORD_READING, agent.id);
    const login = agent.logIn();
    await password.held;
    await endLogin(name);
    password.release();
    expect(await login).toMatch(/Not authorized/);
  });

  test('when its login would end after the revocation', async () => {
    const agent = await addAgent('after');
    const finishRevocation = await beginRevocation(agent);
    const password = holdAnswer(PASSWORD_READING, agent.id);
    const login = agent.logIn();
    await Promise.race([login, password.held]);
    await finishRevocation();
    password.release();
    expect(await login).toMatch(/Not authorized/);
  });
});

test('the drift watch leaves out a camera that has refused the login since its turn came', async () => {
  const camera = await startVirtualCamera();
  onTestFinished(() => camera.stop());
  await enrol(server, [camera]);
  const { id } = await server.db.camera.findUniqueOrThrow({ where: { name: camera.name } });
  const turn = holdAnswer('SET "driftCheckedAt" = now()', id);
  await pushNumbered(server, 'door', 1);
  expect((await rollOut(server, 'door', [camera])).state).toBe('succeeded');
  await server.db.camera.update({ where: { id }, data: { driftCheckedAt: null } });
  await turn.held;

  const { password } = camera;
  camera.password = 'changed';
  await server.request('POST', `cameras/${camera.name}/probe`);
  const denied = await server.api('GET', `cameras/${camera.name}`);
  expect(denied.state).toBe('denied');
  // The hook sees only the commands of one who is logged in.
  camera.password = password;
  const commands: CameraCommand[] = [];
  camera.fault = (command) => void commands.push(command);
  turn.release();

  await eventually(async () => {
    const metrics = await fetch(`${server.url}/metrics`, {
      headers: { authorization: `Bearer ${server.token}` },
    });
    expect(await metrics.text()).toContain('jobs_done_total{queue="drift-checks"} 1\n');
  });
  expect(commands).toEqual([]);
  expect((await server.api('GET', `cameras/${camera.name}`)).contactedAt).toBe(denied.contactedAt);
});

test('a camera that is removed while it is checked for outdated values does not fail a list', async () => {
  const camera = await startVirtualCamera({ index: 90 });
  onTestFinished(() => camera.stop());
  await enrol(server, [camera]);
  await pushNumbered(server, 'leaving', 1);
  await rollOut(server, 'leaving', [camera]);
  await server.api('GET', 'cameras');
  const errors = vi.spyOn(server.app.get(Log), 'error');
  onTestFinished(() => errors.mockRestore());

  const assignments = holdAnswer('FROM "public"."Assignment"');
  await server.db.camera.update({ where: { name: camera.name }, data: { labels: { site: 'oslo' } } });
  const list = server.request('GET', 'cameras');
  await assignments.held;
  await server.db.camera.delete({ where: { name: camera.name } });
  assignments.release();
  expect([(await list).status, errors.mock.calls]).toEqual([200, []]);
});
