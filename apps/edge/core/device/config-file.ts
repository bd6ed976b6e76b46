import { en } from 'zod/locales';
import { AgentConfig } from '#contracts/agent';
import { reasonOf } from '../log.ts';
import { parseAddress } from './address.ts';
import { folderInConfig, readConfigJson } from './config-json.ts';
import type { System } from './system.ts';

const BROKER_SCHEMES = ['mqtt', 'mqtts', 'ws', 'wss'];

/** Folders in the result are absolute. */
export function readConfig(system: System, path: string): AgentConfig {
  const config = validate(system, path, readConfigJson(system, path));
  const absolute = (folder: string): string => folderInConfig(system, path, folder);
  return {
    ...config,
    taskDir: config.taskDir && absolute(config.taskDir),
    stateDir: config.stateDir && absolute(config.stateDir),
    filesDir: config.filesDir && absolute(config.filesDir),
    exec: config.exec && { folders: config.exec.folders.map(absolute) },
  };
}

function validate(system: System, path: string, json: unknown): AgentConfig {
  const result = AgentConfig.safeParse(json, { error: en().localeError });
  const faults = result.success
    ? checkValues(system, result.data)
    : result.error.issues.map((issue) => `${issue.path.join('.') || 'the file'}: ${issue.message}`);
  if (result.success && faults.length === 0) return result.data;
  throw new Error([`The config file ${path} is not valid:`, ...faults].join('\n  '));
}

function checkValues(system: System, { camera, broker, http, poll }: AgentConfig): string[] {
  const faults: string[] = [];
  try {
    system.timeZone(camera);
  } catch (error) {
    faults.push(`camera.timeZone: ${reasonOf(error)}`);
  }
  if (/[/+#\p{Cc}]/u.test(camera.id)) faults.push('camera.id: must not contain /, + or #');
  if (http && /\p{Cc}/u.test(http.realm)) faults.push('http.realm: must be one line of text');
  if (broker && !isUrl(broker.url, BROKER_SCHEMES)) {
    faults.push('broker.url: expected mqtt://HOST:PORT, or the same with mqtts, ws or wss');
  }
  if (poll && !isUrl(poll.url, ['http', 'https'])) faults.push('poll.url: expected http://HOST:PORT');
  return faults;
}

function isUrl(text: string, schemes: readonly string[]): boolean {
  return schemes.includes(parseAddress(text)?.scheme ?? '');
}
