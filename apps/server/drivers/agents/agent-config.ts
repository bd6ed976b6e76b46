import { createHash } from 'node:crypto';
import type { AgentConfig } from '#contracts';
import { callsIn } from '../../cameras/index.ts';
import type { Camera } from '../../platform/index.ts';
import { AGENT_TASK_DIR, taskDirOf } from '../task-paths.ts';
import { zoneRules } from './zone-rules.ts';

/** The agent answers to the camera's own login, and gets only a salted hash of it. */
function httpLogin(
  { id, host, httpPort, agentPort, username }: Camera,
  password: string,
): AgentConfig['http'] {
  const realm = `camfleet-${id}`;
  const ha1 = createHash('md5').update(`${username}:${realm}:${password}`).digest('hex');
  const onLoopback = /^(127\.[\d.]+|::1|localhost)$/.test(host);
  const everyAddress = host.includes(':') ? '::' : '0.0.0.0';
  return { host: onLoopback ? host : everyAddress, port: agentPort ?? httpPort, username, realm, ha1 };
}

/** An agent on a known camera goes by that camera's identity, or it would be taken for another device. */
function deviceOf({ model, serial, firmware, capabilities }: Camera): AgentConfig['device'] {
  if (model === null || model === 'camfleet-edge') return undefined;
  const { di, do: outputs, motion, pir, vi } = capabilities as Record<string, number | undefined>;
  return {
    model,
    serial: serial ?? undefined,
    firmware: firmware ?? undefined,
    inputs: { di, do: outputs, motion, pir, vi },
  };
}

export function agentConfigFor(
  camera: Camera,
  cameraPassword: string,
  broker: AgentConfig['broker'],
): AgentConfig {
  const { id, name, timeZone, runner, agentPort } = camera;
  const byMqtt = callsIn(camera);
  const hasPort = agentPort !== null || (runner === 'edge' && !byMqtt);
  return {
    version: 1,
    camera: { id, name, timeZone, timeZoneRules: zoneRules(timeZone) },
    taskDir: runner === 'edge' ? taskDirOf(camera) : AGENT_TASK_DIR,
    ...(hasPort && { http: httpLogin(camera, cameraPassword) }),
    ...(byMqtt && { delivery: 'mqtt', device: deviceOf(camera) }),
    broker,
  };
}
