import type { AgentConfig } from '#contracts/agent';
import type { Signal } from '#engine';
import { chooseChallenge, HttpLogin } from '#http-auth';
import type { Cancel, Host } from './host.ts';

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
    const ask = cameraReader(host, get, settings, 'poll');
    const read = (): Promise<string> => ask(`/cgi-bin/dido/get${type}.cgi`);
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
  let lastReason = '';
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
    const reason = reasonOf(error);
    if (failures === 0 || reason !== lastReason)
      note('warning', `Cannot read the camera's ${type} inputs: ${reason}`);
    lastReason = reason;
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

/** Keeps the camera's last challenge, so that a reading usually takes one request. `key` is the login's, in the config. */
export function cameraReader(
  host: Pick<Host, 'hash' | 'random'>,
  get: HttpGet,
  account: Pick<Settings, 'username' | 'password'>,
  key: string,
): (target: string) => Promise<string> {
  const login = new HttpLogin(account, { hash: host.hash, cnonce: () => randomHex(() => host.random(), 16) });
  return async (target) => {
    let answer = await get(target, login.header('GET', target));
    if (answer.status === 401) {
      login.challenged(chooseChallenge(answer.challenge ?? ''));
      answer = await get(target, login.header('GET', target));
    }
    if (answer.status === 401) throw new Error(`it refuses the login in "${key}"`);
    if (answer.status !== 200) throw new Error(`${target} answers ${answer.status}`);
    return answer.body;
  };
}
