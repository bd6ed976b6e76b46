import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, launch, scratchFolder, type Launched } from '../../e2e/testing/programs.ts';
import { device } from './testing/device.ts';
import { survivesFaults } from './testing/log-collector.ts';

const ACL = `user server
topic readwrite camfleet/#
pattern write camfleet/cameras/%c/up/#
pattern read camfleet/cameras/%u/down/#
`;

async function mosquitto(protocol: 'mqtt' | 'mqtts') {
  const folder = scratchFolder();
  const path = (name: string) => join(folder.path, name);
  const port = await freePort();
  writeFileSync(path('acl'), ACL);
  writeFileSync(path('passwords'), 'server:server\ncam-1:cam-1\n', { mode: 0o600 });
  execFileSync('mosquitto_passwd', ['-U', path('passwords')]);
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert';
  const subject = '-subj /CN=broker -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', `${request} ${subject}`.split(' '), { cwd: folder.path, stdio: 'ignore' });
  // Started by root, Mosquitto reads these as its own user.
  for (const name of ['passwords', 'key']) chmodSync(path(name), 0o644);
  const settings = [
    `listener ${port} 127.0.0.1`,
    `password_file ${path('passwords')}`,
    `acl_file ${path('acl')}`,
  ];
  if (protocol === 'mqtts') settings.push(`certfile ${path('cert')}`, `keyfile ${path('key')}`);
  writeFileSync(path('mosquitto.conf'), `${settings.join('\n')}\n`);

  let running: Launched;
  const broker = {
    url: `${protocol}://127.0.0.1:${port}`,
    ca: protocol === 'mqtts' ? readFileSync(path('cert'), 'utf8') : undefined,
    async start() {
      running = launch('/usr/sbin/mosquitto', ['-v', '-c', path('mosquitto.conf')]);
      await running.printed(/mosquitto version .* running/);
    },
    process: () => running,
    kill: async () => void (await running.stop('SIGKILL')),
  };
  onTestFinished(() => broker.kill().then(folder.remove));
  await broker.start();
  return broker;
}

test.each(['mqtt', 'mqtts'] as const)(
  'over %s to Mosquitto, no record is lost or doubled when the agent and the broker are killed',
  async (protocol) => survivesFaults(await mosquitto(protocol)),
);

test('an idle connection is kept alive, and one that has gone silent is replaced', async () => {
  const broker = await mosquitto('mqtt');
  const login = { url: broker.url, username: 'cam-1', password: 'cam-1' };
  const agent = await device({ broker: { ...login, keepaliveSeconds: 2 } }).start();
  await broker.process().printed(/PINGREQ from cam-1[^]*PINGREQ from cam-1/);
  broker.process().child.kill('SIGSTOP');
  await agent.printed(/Lost the broker .*Keepalive timeout/);
  broker.process().child.kill('SIGCONT');
  expect(await agent.printed(/Keepalive timeout[^]*Connected to the broker/)).toBeTruthy();
});

test('a broker whose certificate is not trusted is refused', async () => {
  const { url } = await mosquitto('mqtts');
  const agent = await device({ broker: { url, username: 'cam-1', password: 'cam-1' } }).start();
  await agent.printed(/Cannot connect to the broker .*self-signed certificate/);
  expect(agent.output.stdout).not.toContain('Connected');
});
