import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogBatch, MAX_MESSAGE_BYTES, type LogRecord } from '#contracts/agent';
import { reporterTo, Spool } from './index.ts';
import { memoryHost } from './testing/memory-host.ts';

function open({ host }: ReturnType<typeof memoryHost>, stream: string, maxBytes?: number) {
  const report = reporterTo((entry) => spool.add(entry), host.clock);
  const spool: Spool = new Spool({ files: host.state, clock: host.clock, stream, maxBytes, report });
  const say = (message: string) => report({ level: 'info', tag: 'test', message });
  return { spool, say };
}

function drain(spool: Spool) {
  const records: LogRecord[] = [];
  for (let batch = spool.oldest(); batch; batch = spool.oldest()) {
    const message = LogBatch.parse({ v: 1, sentAt: 0, ...batch });
    expect(Buffer.byteLength(JSON.stringify(message))).toBeLessThan(MAX_MESSAGE_BYTES);
    records.push(...batch.records);
    spool.acknowledge(batch.stream, batch.records.at(-1)!.seq);
  }
  return records;
}
const messages = (records: LogRecord[]) => records.map(({ message }) => message);

test('records are on disk within 100 ms, in one write, until they are acknowledged', () => {
  const device = memoryHost();
  let writes = 0;
  const { append } = device.host.state;
  device.host.state.append = (name, bytes) => (writes++, append(name, bytes));
  const first = open(device, 'stream-1');
  ['a', 'b', 'c'].forEach(first.say);
  device.pass(99);
  expect(writes).toBe(1);

  const { spool } = open(device, 'stream-2');
  spool.acknowledge('stream-2', 3);
  expect(spool.depth).toBe(3);
  spool.acknowledge('stream-1', 2);
  expect(messages(drain(spool))).toEqual(['c']);
  expect(device.disk.size).toBe(0);
});

test('a write that is torn at any byte costs only its own record', () => {
  const device = memoryHost();
  const first = open(device, 'stream-1');
  ['dør', 'åpnet 😀'].forEach(first.say);
  first.spool.flush();
  const [name, whole] = [...device.disk][0]!;
  for (let length = whole.indexOf('\n'); length < whole.length - 1; length++) {
    device.disk.set(name, Buffer.concat([whole.subarray(0, length), Buffer.alloc(length % 2 ? 0 : 4096)]));
    const lost = length === whole.indexOf('\n') && length % 2 === 0;
    expect(messages(drain(open(device, 'stream-2').spool))).toEqual(lost ? [] : ['dør']);
  }
});

test('a full spool drops the oldest, and its reports add up to what is missing', () => {
  const device = memoryHost();
  const { spool, say } = open(device, 'stream-1', 64 * 1024);
  for (let index = 0; index < 5000; index++) {
    say(`record ${index}`);
    if (index % 37 === 0) device.pass(50);
    expect([...device.disk.values()].reduce((sum, { length }) => sum + length, 0)).toBeLessThanOrEqual(65536);
  }
  spool.flush();
  const records = drain(open(device, 'stream-2', 64 * 1024).spool);
  const dropped = records.reduce((sum, record) => sum + (record.dropped ?? 0), 0);
  expect(dropped).toBeGreaterThan(4000);
  expect(dropped + records.length).toBe(records.at(-1)!.seq);
  expect(messages(records)).toContain('record 4999');
});

test('with a full disk, records wait in memory and the trouble is told once', () => {
  const device = memoryHost();
  device.host.state.append = () => {
    throw new Error('no space left');
  };
  const { spool, say } = open(device, 'stream-1');
  for (let index = 0; index < 3000; index++) say('x');
  spool.flush();
  expect(messages(drain(spool)).filter((message) => message !== 'x')).toEqual([
    'The spool cannot be written, so records wait in memory: no space left',
  ]);
  expect(spool.depth).toBe(0);
});

test('the largest and the smallest records make batches that the server accepts', () => {
  const { spool, say } = open(memoryHost(), 'stream-1');
  for (let index = 0; index < 300; index++) say('€'.repeat(10_000));
  for (let index = 0; index < 3000; index++) say('');
  spool.flush();
  expect(drain(spool)).toHaveLength(3300);
});

test('through any kills and lost acknowledgements, the server stores each written record once, in order', () => {
  const action = fc.constantFrom('write', 'write', 'deliver', 'lose the ack', 'kill', 'stop');
  fc.assert(
    fc.property(fc.array(action, { maxLength: 40 }), (actions) => {
      const device = memoryHost();
      let starts = 0;
      let agent = open(device, `stream-${starts++}`);
      const written: string[] = [];
      const stored: string[] = [];
      const highest = new Map<string, number>();
      const deliver = (acknowledge: boolean) => {
        const batch = agent.spool.oldest();
        if (!batch) return false;
        const known = highest.get(batch.stream) ?? 0;
        stored.push(...messages(batch.records.filter(({ seq }) => seq > known)).map((text) => text.trim()));
        highest.set(batch.stream, Math.max(known, batch.records.at(-1)!.seq));
        if (acknowledge) agent.spool.acknowledge(batch.stream, highest.get(batch.stream)!);
        return true;
      };
      for (const next of actions) {
        if (next === 'write') {
          for (let n = 0; n < 25; n++)
            agent.say(String(written.push(String(written.length + 1))).padEnd(1900));
          agent.spool.flush();
        } else if (next === 'deliver' || next === 'lose the ack') deliver(next === 'deliver');
        else {
          if (next === 'stop') agent.spool.close();
          agent = open(device, `stream-${starts++}`);
        }
      }
      while (deliver(true));
      expect(stored).toEqual(written);
    }),
    { seed: 1, numRuns: 40 },
  );
});
