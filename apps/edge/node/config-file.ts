import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { en } from 'zod/locales';
import { AgentConfig } from '#contracts/agent';
import { decodeText } from '#task-file';
import { knownTimeZone } from './clock.ts';
import { causeOf } from './system-errors.ts';

const BROKER_PROTOCOLS = ['mqtt:', 'mqtts:', 'ws:', 'wss:'];

/** Folders in the result are absolute: in the file, they count from the file's own folder. */
export function readConfig(path: string): AgentConfig {
  const config = validate(path, parseJson(path, readText(path)));
  const absolute = (folder: string): string => resolve(dirname(path), folder);
  return {
    ...config,
    taskDir: config.taskDir && absolute(config.taskDir),
    stateDir: config.stateDir && absolute(config.stateDir),
    exec: config.exec && { folders: config.exec.folders.map(absolute) },
  };
}

function readText(path: string): string {
  try {
    const { text, encoding } = decodeText(readFileSync(path));
    if (!encoding.startsWith('utf-')) {
      console.error(
        `warning: ${path} is not UTF-8, and was read as ${encoding}. Save it as UTF-8 to be sure.`,
      );
    }
    return text;
  } catch (error) {
    throw new Error(`Cannot read the config file ${path}: ${causeOf(error)}.`, { cause: error });
  }
}

function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote the file, password and all.
    const [, position] = / at position (\d+)/.exec(causeOf(error)) ?? [];
    const line = position ? ` (line ${text.slice(0, Number(position)).split('\n').length})` : '';
    const fault = text.trim() === '' ? 'is empty' : `is not valid JSON${line}`;
    throw new Error(`The config file ${path} ${fault}. "camfleet cameras agent-config NAME" prints one.`, {
      cause: error,
    });
  }
}

function validate(path: string, json: unknown): AgentConfig {
  const result = AgentConfig.safeParse(json, { error: en().localeError });
  const faults = result.success
    ? checkValues(result.data)
    : result.error.issues.map((issue) => `${issue.path.join('.') || 'the file'}: ${issue.message}`);
  if (result.success && faults.length === 0) return result.data;
  throw new Error([`The config file ${path} is not valid:`, ...faults].join('\n  '));
}

function checkValues({ camera, broker, http, poll }: AgentConfig): string[] {
  const faults: string[] = [];
  if (camera.timeZone && !knownTimeZone(camera.timeZone)) {
    faults.push(`camera.timeZone: "${camera.timeZone}" is not an IANA time zone, such as Europe/Oslo`);
  }
  if (/[/+#\p{Cc}]/u.test(camera.id)) faults.push('camera.id: must not contain /, + or #');
  if (http && /\p{Cc}/u.test(http.realm)) faults.push('http.realm: must be one line of text');
  if (broker && !isUrl(broker.url, BROKER_PROTOCOLS)) {
    faults.push('broker.url: expected mqtt://HOST:PORT, or the same with mqtts, ws or wss');
  }
  if (poll && !isUrl(poll.url, ['http:', 'https:'])) faults.push('poll.url: expected http://HOST:PORT');
  return faults;
}

function isUrl(text: string, protocols: readonly string[]): boolean {
  const url = URL.canParse(text) ? new URL(text) : null;
  return url !== null && url.hostname !== '' && protocols.includes(url.protocol);
}
