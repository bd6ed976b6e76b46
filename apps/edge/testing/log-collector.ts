import mqtt from 'mqtt';
import { expect, onTestFinished } from 'vitest';
import { AgentStatus, agentTopic, LogBatch, type LogRecord } from '#contracts/agent';
import { eventually } from '../../../e2e/testing/programs.ts';
import { event, taskFile } from '../core/testing/memory-host.ts';
import { sendSignal } from '../node/control-socket.ts';
import { device } from './device.ts';

export interface TestBroker {
  url: string;
  /** PEM, for a TLS broker. */
  ca?: string;
  start(): Promise<void>;
  kill(): Promise<void>;
}

/** The server's side of the contract, for the camera `cam-1`. */
export async function logCollector({ url, ca }: TestBroker) {
  const client = await mqtt.connectAsync(url, {
    username: 'server',
    password: 'server',
    reconnectPeriod: 100,
    ca,
  });
  onTestFinished(() => client.endAsync(true));
  const collector = { acknowledging: true, stored: [] as LogRecord[], status: null as AgentStatus | null };
  const highest = new Map<string, number>();
  client.on('message', (topic, payload) => {
    const message = JSON.parse(payload.toString());
    if (topic.endsWith('/status')) collector.status = AgentStatus.parse(message);
    else if (collector.acknowledging) {
      const { stream, records } = LogBatch.parse(message);
      const known = highest.get(stream) ?? 0;
      const fresh = records.filter(({ seq }) => seq > known);
      collector.stored.push(...fresh);
      highest.set(stream, fresh.at(-1)?.seq ?? known);
      const ack = { v: 1, stream, seq: highest.get(stream) };
      client.publish(agentTopic('cam-1', 'down/ack'), JSON.stringify(ack), { qos: 1 });
    }
  });
  await client.subscribeAsync('camfleet/cameras/cam-1/up/+', { qos: 1 });
  return collector;
}

/** Kills the agent and the broker in turn while runs go on, and expects every record once and in order. */
export async function survivesFaults(broker: TestBroker) {
  const server = await logCollector(broker);
  const camera = device({ broker: { url: broker.url, ca: broker.ca, username: 'cam-1', password: 'cam-1' } });
  camera.task('a.xml', taskFile(event(0, '/bin/echo hello')));
  let sent = 0;
  const burst = async () => {
    for (const end = sent + 50; sent < end;) {
      await sendSignal(camera.path('state'), { type: 'motion', id: sent++, status: 'trigger' });
    }
  };
  const arrived = () => server.stored.flatMap(({ input }) => (input?.type === 'motion' ? input.id : []));
  const allArrived = () => eventually(() => expect(arrived()).toEqual([...Array(sent).keys()]));

  let agent = await camera.start();
  await camera.signal('di 0 trigger');
  await burst();
  await allArrived();
  await eventually(() =>
    expect(server.stored).toContainEqual(
      expect.objectContaining({ file: 'a.xml', exitCode: 0, output: 'hello' }),
    ),
  );
  expect(server.status).toMatchObject({
    online: true,
    files: { 'a.xml': expect.stringMatching(/^\w{64}$/) },
  });

  server.acknowledging = false;
  await burst();
  await eventually(() => expect(camera.spooled()).toContain(`Input motion ${sent - 1}:`));
  await agent.stop('SIGKILL');
  await eventually(() => expect(server.status).toEqual({ v: 1, online: false }));
  server.acknowledging = true;
  agent = await camera.start();
  await allArrived();

  await broker.kill();
  await burst();
  await broker.start();
  await allArrived();

  expect(await agent.stop()).toBe(0);
  await eventually(() => expect(server.status).toEqual({ v: 1, online: false }));
}
