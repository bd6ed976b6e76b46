import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import pLimit from 'p-limit';
import { agentTopic } from '#contracts';
import { entryOf, lineSource } from './lines.ts';
import { CAMERAS, figure, percentile, type Site } from './site.ts';

const TARGET_RATE = 20_000;
const BACKLOG_BATCH = 100;
/** As the agent does. */
const LINGER_MS = 150;
const RESEND_MS = 10_000;

async function connectAgent({ server }: Site, name: string) {
  const { username, password } = (await server.api('POST', `cameras/${name}/agent-config`)).config.broker;
  const client = await mqtt.connectAsync(server.brokerUrl, {
    clientId: username,
    username,
    password,
    keepalive: 0,
  });
  await client.subscribeAsync(agentTopic(username, 'down/ack'));
  let seq = 0;
  return {
    end: () => client.endAsync(true),
    /** Takes the records as JSON without their opening brace. Resolves when they are acknowledged. */
    ship(records: string[]) {
      const now = Date.now();
      const list = records.map((record) => `{"seq":${++seq},"time":${now},${record}`).join();
      const payload = `{"v":1,"stream":"benchmark","sentAt":${now},"records":[${list}]}`;
      const send = () => client.publish(agentTopic(username, 'up/logs'), payload);
      const resend = setInterval(send, RESEND_MS).unref();
      send();
      return new Promise<void>((resolve) => {
        client.removeAllListeners('message').on('message', (_, ack) => {
          if (JSON.parse(String(ack)).seq === seq) resolve();
        });
      }).finally(() => clearInterval(resend));
    },
  };
}

export async function measureIngest(site: Site, count: number) {
  const lines = Array.from({ length: count }, lineSource(1));
  const records = lines.map((line) => JSON.stringify(line).slice(1));
  const agents = await pLimit(20).map(site.cameras, ({ name }) => connectAgent(site, name));
  const stored = async () => {
    const found = (await site.server.api('GET', 'logs/count')).count;
    if (found !== count) throw new Error(`${count} lines were acknowledged, but ${found} are stored.`);
    await site.empty();
  };

  try {
    const delays: number[] = [];
    for (const [index, agent] of agents.slice(0, 20).entries()) {
      await sleep(LINGER_MS);
      const start = performance.now();
      void agent.ship([`"level":"info","tag":"task","message":"probe${index}"}`]);
      while ((await site.server.api('GET', `logs?query=probe${index}`)).items.length === 0) await sleep(10);
      delays.push(performance.now() - start);
    }
    console.log(
      `light load, from publishing to found: median ${figure(percentile(delays, 0.5))} ms, worst ${figure(Math.max(...delays))} ms`,
    );
    await site.empty();

    const direct = await site.rate('baseline, direct batched inserts', async () => {
      await site.insert(count, (index) => {
        const [time, line] = [new Date(), lines[index]!];
        const camera = site.cameras[Math.floor(index / BACKLOG_BATCH) % CAMERAS]!;
        return entryOf(line, camera, time);
      });
      return count;
    });
    await stored();

    const flatOut = await site.rate(
      `MQTT, ${CAMERAS} agents flat out, ${BACKLOG_BATCH} lines a batch`,
      async () => {
        let next = 0;
        await Promise.all(
          agents.map(async (agent) => {
            while (next < count) await agent.ship(records.slice(next, (next += BACKLOG_BATCH)));
          }),
        );
        return count;
      },
    );
    console.log(`  ${figure((100 * flatOut) / direct)}% of the baseline`);
    await stored();

    const lags: number[] = [];
    await site.rate(
      `MQTT, ${CAMERAS} agents that together write ${figure(TARGET_RATE)} lines/s`,
      async () => {
        const [start, each, gapMs] = [performance.now(), count / CAMERAS, (1000 * CAMERAS) / TARGET_RATE];
        await Promise.all(
          agents.map(async (agent, index) => {
            await sleep((LINGER_MS * index) / CAMERAS);
            for (let sent = 0; sent < each;) {
              const due = () => Math.min(each, Math.floor((performance.now() - start) / gapMs) + 1);
              if (due() === sent) await sleep(LINGER_MS);
              const [from, to] = [sent, (sent = due())];
              await agent.ship(records.slice(index * each + from, index * each + to));
              lags.push(performance.now() - start - from * gapMs);
            }
          }),
        );
        return count;
      },
    );
    console.log(
      `  from written to stored, the oldest line of a batch: p95 ${figure(percentile(lags, 0.95))} ms`,
    );
    await stored();
  } finally {
    await Promise.all(agents.map((agent) => agent.end()));
  }
}
