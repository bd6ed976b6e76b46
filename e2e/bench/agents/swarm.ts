// A process of MQTT clients that say what agents say, and have no engine or spool. The benchmark steers it.
import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt, { type MqttClient } from 'mqtt';
import { agentTopic, cameraTopicPrefix } from '#contracts/agent';
import { backoffMs } from '../../../apps/edge/core/random.ts';

export interface Login {
  id: string;
  password: string;
}
export type Order = { connect: string; logins: Login[] } | 'cut' | 'count';

const HEARTBEAT_MS = 60_000;
const RESEND_MS = 10_000;
const DESCRIPTION = { parameters: { system_info_modelname: 'camfleet-edge' }, taskVersion: '0102' };

const counts = { connected: 0, acknowledged: 0, retries: 0 };
export type Counts = typeof counts;
const clients = new Set<MqttClient>();
let cut = false;

function converse(client: MqttClient, id: string, stream: string, acknowledged: Set<string>) {
  const send = (channel: 'up/status' | 'up/logs' | 'up/reply', message: object) =>
    client.publish(agentTopic(id, channel), JSON.stringify({ v: 1, ...message }), {
      qos: 1,
      retain: channel === 'up/status',
    });
  const announce = () =>
    send('up/status', { online: true, version: '0.1.0', sentAt: Date.now(), files: {}, spooledRecords: 0 });
  const record = {
    seq: 1,
    time: Date.now(),
    level: 'info',
    tag: 'camfleet-edge',
    message: 'Connected to the broker',
  };
  const ship = () =>
    acknowledged.has(id) || send('up/logs', { stream, sentAt: Date.now(), records: [record] });

  client.on('message', (topic, payload) => {
    if (topic.endsWith('/request'))
      send('up/reply', { id: JSON.parse(String(payload)).id, result: DESCRIPTION });
    else counts.acknowledged = acknowledged.add(id).size;
  });
  announce();
  ship();
  // Heartbeats are spread over the minute, as those of a fleet that has run for a while.
  const beat = () => (announce(), (heartbeat = setTimeout(beat, HEARTBEAT_MS)));
  let heartbeat = setTimeout(beat, Math.random() * HEARTBEAT_MS);
  const resend = setInterval(ship, RESEND_MS);
  counts.connected++;
  client.once('close', () => {
    counts.connected--;
    clearTimeout(heartbeat);
    clearInterval(resend);
  });
}

async function stayConnected(url: string, { id, password }: Login, acknowledged: Set<string>) {
  const stream = randomUUID();
  for (let failures = 0; !cut; failures++) {
    if (failures > 0) counts.retries++;
    const client = mqtt.connect(url, {
      clientId: id,
      username: id,
      password,
      keepalive: 30,
      connectTimeout: 20_000,
      reconnectPeriod: 0,
      writeCache: false,
      will: { topic: agentTopic(id, 'up/status'), payload: '{"v":1,"online":false}', qos: 1, retain: true },
    });
    clients.add(client.on('error', () => client.stream.destroy()));
    client.once('connect', () =>
      client.subscribe(`${cameraTopicPrefix(id)}down/#`, { qos: 1 }, (error) => {
        if (!error) converse(client, id, stream, acknowledged);
      }),
    );
    await new Promise<void>((closed) => client.once('close', closed));
    clients.delete(client);
    if (!cut) await sleep(backoffMs(failures, 1000, 60_000, Math.random));
  }
}

let sessions: Promise<void>[] = [];
process.on('disconnect', () => process.exit());
process.on('message', async (order: Order) => {
  if (order === 'cut') {
    cut = true;
    for (const { stream } of clients) (stream as Socket).resetAndDestroy();
    await Promise.all(sessions);
  } else if (order !== 'count') {
    const acknowledged = new Set<string>();
    cut = false;
    counts.acknowledged = counts.retries = 0;
    sessions = order.logins.map((login) => stayConnected(order.connect, login, acknowledged));
  }
  process.send!(counts);
});
process.send!(counts);
