import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { entriesOf } from '../testing/logs.ts';
import { CAMFLEET, eventually, freePort, launch, scratchFolder, type Launched } from '../testing/programs.ts';
import { ADMIN_TOKEN, clientOf, type Client } from '../testing/test-server.ts';

const scratch = scratchFolder();
let process: Launched;
let server: Client;
let port: string;

beforeAll(async () => {
  port = String(await freePort());
  const flags = [
    '--data-dir',
    `${scratch.path}/data`,
    '--port',
    '0',
    '--mqtt-port',
    '0',
    '--syslog-port',
    port,
  ];
  const env = { CAMFLEET_ADMIN_TOKEN: ADMIN_TOKEN, XDG_CONFIG_HOME: scratch.path };
  process = launch(CAMFLEET, ['serve', ...flags], { env });
  server = clientOf((await process.printed(/ready at (\S+)/))[1]!, ADMIN_TOKEN);
  await server.api('POST', 'cameras', { name: 'gate', ...(await startDeadCamera()) });
});
afterAll(async () => {
  await process.stop();
  scratch.remove();
});

test.each([
  ['udp-3164', '--udp --rfc3164'],
  ['udp-5424', '--udp --rfc5424'],
  ['lines-3164', '--tcp --rfc3164'],
  ['lines-5424', '--tcp --rfc5424'],
  ['counted-3164', '--tcp --rfc3164 --octet-count'],
  ['counted-5424', '--tcp --rfc5424 --octet-count'],
])("util-linux's logger is understood: %s", async (tag, flags) => {
  const options = ['--server', '127.0.0.1', '--port', port, '--tag', tag, '--id', '--priority', 'local0.err'];
  const sender = launch('logger', [...options, ...flags.split(' ')], {
    input: 'Tür: open\nTür: open\n12 more\n',
  });
  expect(await sender.finished).toMatchObject({ code: 0 });
  await eventually(async () => {
    expect(await entriesOf(server, `tag:${tag}`)).toMatchObject(
      ['Tür: open', 'Tür: open', '12 more'].map((message) => ({
        message,
        camera: 'gate',
        level: 'error',
        source: 'syslog',
        deviceTime: expect.any(String),
      })),
    );
  });
});

test("BusyBox's syslogd is understood", async () => {
  // In namespaces of its own, its /dev/log and its pid file are not the machine's, and it ends with the script.
  const script = `set -e
    mount -t tmpfs none /run; mount -t tmpfs none /dev; : > /dev/null
    busybox syslogd -n -R 127.0.0.1:$1 &
    until [ -S /dev/log ]; do sleep 0.05; done
    busybox logger -t '[EVENT MGR]' -p user.warn 'reload config file'
    busybox logger -t app "$(printf 'T\\374r \\033[2J')"
    exec sleep 120`;
  const sender = launch('unshare', [
    '--mount',
    '--pid',
    '--fork',
    '--kill-child',
    'sh',
    '-c',
    script,
    'sh',
    port,
  ]);
  try {
    await eventually(async () => {
      expect(
        await entriesOf(server, 'camera:gate tag:("EVENT MGR" OR app)'),
        sender.output.stderr,
      ).toMatchObject([
        { tag: 'EVENT MGR', level: 'warning', message: 'reload config file' },
        { tag: 'app', level: 'notice', message: 'Tür \x1b[2J' },
      ]);
    });
  } finally {
    await sender.stop('SIGKILL');
  }
  expect((await server.cli(['logs', 'tag:app', '--since', '1h'])).stdout).toContain('app: Tür \\x1b[2J');
});
