import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Host, MqttOptions, ProcessEvents } from '../index.ts';

export class FakeConnection extends EventEmitter {
  published: { topic: string; message: ReturnType<typeof JSON.parse> }[] = [];
  ended = false;

  constructor(readonly options: MqttOptions) {
    super();
  }
  subscribe(_topic: string, _options: unknown, done: (error: null) => void) {
    done(null);
  }
  publish(topic: string, payload: string, _options: unknown, done: () => void) {
    this.published.push({ topic, message: JSON.parse(payload) });
    done();
  }
  end(_force: boolean, done?: () => void) {
    this.ended = true;
    done?.();
  }
  sentOn(channel: string) {
    return this.published.filter(({ topic }) => topic.endsWith(channel)).map(({ message }) => message);
  }
}

/** A device in memory, whose time passes only when a test says so. */
export function memoryHost(start = '2026-03-02T08:00:00Z') {
  const time = { monoMs: 0, epochAtZero: Date.parse(start), utcOffset: (_epochMs: number) => 0 };
  const timers = new Set<{ at: number; action: () => void }>();
  const tasks = new Map<string, string>();
  const disk = new Map<string, Buffer>();
  const spawned: (ProcessEvents & { argv: readonly string[]; atMs: number; terminated: boolean })[] = [];
  const connections: FakeConnection[] = [];
  let seed = 1;

  const host: Host = {
    clock: {
      monoMs: () => time.monoMs,
      epochMs: () => time.epochAtZero + time.monoMs,
      utcOffsetMs: (epochMs) => time.utcOffset(epochMs),
      after(delayMs, action) {
        const timer = { at: time.monoMs + delayMs, action };
        timers.add(timer);
        return () => timers.delete(timer);
      },
    },
    readTasks: () => [...tasks].map(([name, text]) => ({ name, bytes: Buffer.from(text) })),
    spawn(argv, events) {
      const started = { argv, atMs: time.monoMs, terminated: false, ...events };
      spawned.push(started);
      return {
        terminate() {
          started.terminated = true;
          events.exit({ exitCode: 143, signal: 'SIGTERM' });
        },
      };
    },
    random: () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff,
    state: {
      list: () => [...disk.keys()],
      read: (name) => disk.get(name)!,
      append: (name, bytes) => void disk.set(name, Buffer.concat([disk.get(name) ?? Buffer.of(), bytes])),
      remove: (name) => void disk.delete(name),
    },
    bootId: 'first',
    hash: (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex'),
    realPath: (path) => path,
    connectMqtt(_url, options) {
      connections.push(new FakeConnection(options));
      return connections.at(-1)!;
    },
  };

  function pass(ms: number) {
    const end = time.monoMs + ms;
    for (;;) {
      const [next] = [...timers].sort((a, b) => a.at - b.at);
      if (!next || next.at > end) break;
      timers.delete(next);
      time.monoMs = next.at;
      next.action();
    }
    time.monoMs = end;
  }

  return { host, time, timers, tasks, disk, spawned, connections, pass };
}

/** A task file with one slot, unless told otherwise, in which `c0` is digital input 0 rising. */
export function taskFile(body: string, maxprocess = 1) {
  return `<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0102">
  <maxprocess>${maxprocess}</maxprocess>
  <di condition="0"><status id="0">normal~trigger</status></di>
  ${body}
</eventmgr>`;
}

export function event(id: number, process: string, elements = '<condition>c0</condition><delay>0</delay>') {
  return `<event id="${id}">${elements}<process>${process}</process></event>`;
}
