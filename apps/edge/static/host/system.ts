import type { System } from '../../core/device/system.ts';
import { hex } from './bytes.ts';
import { serveCgi } from './cgi-server.ts';
import { handleSignals, signalGroup, startChild } from './children.ts';
import { httpGetFrom } from './http-get.ts';
import { connectMqtt } from './mqtt.ts';
import { HASH, native } from './native.ts';
import { random } from './random.ts';
import { shell } from './shell.ts';
import { cameraZone } from './time-zone.ts';

export const system: System = {
  ...shell,
  monoMs: () => native.monoMs(),
  epochMs: () => Date.now(),
  timeZone: cameraZone,
  random,
  hash: (algorithm, bytes) => hex(native.hash(HASH[algorithm], bytes)),
  uptimeSeconds: () => native.monoMs() / 1000,
  start: startChild,
  signalGroup,
  stopRequested: handleSignals,
  serveCgi,
  httpGetFrom,
  connectMqtt,
};
