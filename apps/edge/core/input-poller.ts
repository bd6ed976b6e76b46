import type { AgentConfig } from '#contracts/agent';
import type { Signal } from '#engine';
import type { Cancel, Host } from './host.ts';
import { asBytes, digestResponse, encodeBase64, md5Of, parseFields, quoted } from './http-auth.ts';
import { reasonOf, TAGS, type Reporter } from './log.ts';
import { backoffMs, randomHex } from './random.ts';

const DEFAULT_INTERVAL_MS = 500;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 30_000;

export const POLL_LIMITS = { deadlineMs: 5000, bodyBytes: 16 * 1024 };

/** Asks the polled camera, within `POLL_LIMITS`. */
export type HttpGet = (
  target: string,
  authorization: string | undefined,
) => Promise<{ status: number; challenge?: string; body: string }>;

type Settings = NonNullable<AgentConfig['poll']>;
type PollHost = Pick<Host, 'clock' | 'hash' | 'random'>;

interface Listener {
  signal(signal: Signal, type: 'signal' | 'level'): void;
  report: Reporter;
}

/** Reads the camera's `getdi.cgi` and `getdo.cgi` over and over, and signals each change. */
export function pollInputs(host: PollHost, get: HttpGet, settings: Settings, listener: Listener): Cancel {
  const stops = (settings.types ?? ['di', 'do']).map((type) => {
    const read = reader(host, get, settings, `/cgi-bin/dido/get${type}.cgi`);
    return poll(host, type, read, settings.intervalMs ?? DEFAULT_INTERVAL_MS, listener);
  });
  return () => stops.forEach((stop) => stop());
}

function poll(
  host: PollHost,
  type: string,
  read: () => Promise<string>,
  intervalMs: number,
  listener: Listener,
): Cancel {
  const levels = new Map<string, string>();
  const note = (level: 'info' | 'warning', message: string): void =>
    listener.report({ level, tag: TAGS.agent, kind: 'agent', message });
  let failures = 0;
  let stopped = false;

  const apply = (body: string): number => {
    const lines = [...body.matchAll(new RegExp(`^${type}(\\d{1,3})='?([01])`, 'gm'))];
    if (lines.length === 0) throw new Error('the reply lists none');
    if (failures > 0) note('info', `Reading the camera's ${type} inputs again`);
    failures = 0;
    for (const [, id = '', level = ''] of lines) {
      if (levels.get(id) !== level) {
        const status = level === '1' ? 'trigger' : 'normal';
        // A door that stood open before the agent started has not just been opened.
        listener.signal({ type, id: Number(id), status }, levels.has(id) ? 'signal' : 'level');
      }
      levels.set(id, level);
    }
    return intervalMs;
  };
  const fail = (error: unknown): number => {
    if (failures === 0) note('warning', `Cannot read the camera's ${type} inputs: ${reasonOf(error)}`);
    return backoffMs(failures++, FIRST_RETRY_MS, LONGEST_RETRY_MS, () => host.random());
  };
  const round = (): void => {
    void read()
      .then(apply)
      .catch(fail)
      .then((waitMs) => {
        if (!stopped) cancel = host.clock.after(waitMs, round);
      });
  };
  let cancel = host.clock.after(0, round);
  return () => {
    stopped = true;
    cancel();
  };
}

/** Keeps the camera's last challenge, so that a reading usually takes one request. */
function reader(host: PollHost, get: HttpGet, login: Settings, target: string): () => Promise<string> {
  const md5 = md5Of(host.hash);
  const username = asBytes(login.username);
  const password = asBytes(login.password);
  let challenge: string | undefined;
  let uses = 0;

  const authorization = (): string | undefined => {
    if (challenge === undefined) return undefined;
    if (!/\bdigest /i.test(challenge)) return `Basic ${encodeBase64(`${username}:${password}`)}`;
    const { realm = '', nonce = '', opaque } = Object.fromEntries(parseFields(challenge));
    const nc = (++uses).toString(16).padStart(8, '0');
    const cnonce = randomHex(() => host.random(), 16);
    const ha1 = md5(`${username}:${realm}:${password}`);
    const response = digestResponse(md5, { ha1, nonce, nc, cnonce, method: 'GET', target });
    const fields = Object.entries({ username, realm, nonce, uri: target, cnonce, response, opaque });
    const list = fields.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${quoted(value)}`));
    return `Digest ${list.join(', ')}, algorithm=MD5, qop=auth, nc=${nc}`;
  };

  return async () => {
    let answer = await get(target, authorization());
    if (answer.status === 401) {
      challenge = answer.challenge;
      uses = 0;
      answer = await get(target, authorization());
    }
    if (answer.status === 401) throw new Error('it refuses the login in "poll"');
    if (answer.status !== 200) throw new Error(`${target} answers ${answer.status}`);
    return answer.body;
  };
}
