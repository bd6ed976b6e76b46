// Made-up but varied log lines: agent records, and what a camera's other programs write.
import type { LogRecord } from '#contracts';
import type { NewEntry } from '../../../apps/server/logs/new-entry.ts';

export type Line = Omit<LogRecord, 'seq' | 'time'>;

/** So many different words, of which each is in one line of a million. */
const RARE_WORDS = 20_000;
const SYLLABLES = 'ba de fi go hu ka le mi no pu ra se ti vo wu xa ye zi qo ju'.split(' ');
const FILES = ['siren', 'door', 'night-light', 'upload', 'tamper', 'gate', 'snapshot', 'watchdog'];
const DAEMONS = ['crond', 'ntpd', 'dropbear', 'httpd', 'rtsps', 'udhcpc', 'recorder', 'kernel'];

export function word(number: number) {
  return [1, 20, 400, 8000].map((place) => SYLLABLES[Math.floor(number / place) % 20]).join('');
}

/** The same seed gives the same lines. */
export function lineSource(seed: number): () => Line {
  let state = seed;
  const below = (bound: number) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const address = () => `127.${below(4)}.${below(256)}.${below(256)}`;
  const waiting: Line[] = [];

  function run(): Line[] {
    const name = FILES[below(FILES.length)]!;
    const [file, event, id] = [`${name}.xml`, below(4), below(2)];
    const command = [
      `/usr/bin/ftpmput -S ${address()} -u cam -p ******** /tmp/snap-${below(10_000)}.jpg`,
      `/mnt/flash/${name}.sh ${below(60)}`,
      `/usr/bin/curl http://${address()}/api/${name}?state=on`,
    ][below(3)]!;
    const [exitCode, durationMs] = [below(40) === 0 ? 1 + below(3) : 0, below(5000)];
    const task = { level: 'info', tag: 'task' } as const;
    const process = { ...task, file, event, run: `${below(2 ** 32).toString(16)}-${below(500)}` };
    const subject = `${file} event ${event}`;
    return [
      {
        ...task,
        kind: 'input',
        message: `Input di ${id}: trigger`,
        input: { type: 'di', id, status: 'trigger' },
      },
      { ...task, file, event, kind: 'fire', message: `${subject} fired` },
      { ...process, kind: 'start', message: `${subject}: started ${command}` },
      {
        ...process,
        kind: 'exit',
        level: exitCode === 0 ? 'info' : 'error',
        message: `${subject}: ${command} exited with code ${exitCode} after ${durationMs} ms`,
        exitCode,
        durationMs,
      },
    ];
  }

  function system(): Line {
    const tag = DAEMONS[below(DAEMONS.length)]!;
    const choice = below(100);
    if (choice < 4)
      return { level: 'notice', tag, message: `unexpected token ${word(below(RARE_WORDS))} in reply` };
    if (choice < 6)
      return { level: 'warning', tag, message: `connection to ${address()} timed out, retrying` };
    if (choice < 7) return { level: 'info', tag: 'EVENT MGR', message: 'reload config file' };
    const message = [
      `session opened for user viewer${below(20)} from ${address()} port ${30_000 + below(30_000)}`,
      `stream ${below(3)} bitrate ${below(8000)} kbps, ${below(31)} fps, ${below(5)} clients`,
      `adjusting local clock by 0.${below(1000)} s`,
      `wrote /mnt/auto/CF/NCMF/${below(24)}/clip-${below(3600)}.mp4 (${below(90_000)} KB)`,
    ][below(4)]!;
    return { level: 'info', tag, message };
  }

  return () => {
    if (waiting.length === 0) waiting.push(...(below(5) === 0 ? run() : [system()]));
    return waiting.shift()!;
  };
}

/** As the server makes it of an agent's record. */
export function entryOf(line: Line, camera: NewEntry['camera'], time: Date): NewEntry {
  const { level, tag, message, kind, file, event, run, exitCode, durationMs, input } = line;
  const detail = input && { input };
  return {
    camera,
    time,
    deviceTime: time,
    receivedAt: time,
    source: 'agent',
    level,
    tag,
    message,
    kind,
    file,
    event,
    run,
    exitCode,
    durationMs,
    detail,
  };
}
