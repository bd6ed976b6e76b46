import { createHash, randomInt } from 'node:crypto';
import { uptime } from 'node:os';
import mqtt from 'mqtt';
import type { System } from '../core/device/system.ts';
import { serveCgi } from './cgi-server.ts';
import { signalGroup, startChild } from './children.ts';
import { httpGetFrom } from './http-get.ts';
import { nodeShell } from './shell.ts';
import { adoptTimeZone } from './time-zone.ts';

export const nodeSystem: System = {
  ...nodeShell,
  monoMs: () => performance.now(),
  epochMs: () => Date.now(),
  timeZone: adoptTimeZone,
  random: () => randomInt(2 ** 32) / 2 ** 32,
  hash: (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex'),
  uptimeSeconds: uptime,
  start: startChild,
  signalGroup,
  stopRequested: () =>
    new Promise((resolve) => {
      for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => resolve());
    }),
  serveCgi,
  httpGetFrom,
  connectMqtt: mqtt.connect,
};
