import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, launch, scratchFolder, type Launched } from './programs.ts';

/** A Debian server on a free loopback port, which a test can kill and start again. */
async function service(start: (folder: string, port: number) => Launched, ready: RegExp) {
  const scratch = scratchFolder();
  // Started by root, Mosquitto goes on as its own user.
  chmodSync(scratch.path, 0o777);
  const port = await freePort();
  let process: Launched;
  const begin = async () => void (await (process = start(scratch.path, port)).printed(ready));
  await begin();
  return {
    port,
    kill: () => process.stop('SIGKILL'),
    start: begin,
    async stop() {
      await process.stop();
      scratch.remove();
    },
  };
}

/** It keeps nothing on disk, so a kill loses all its data. */
export async function startRedis() {
  const redis = await service(
    (folder, port) =>
      launch('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', folder]),
    /Ready to accept connections/,
  );
  return { ...redis, url: `redis://127.0.0.1:${redis.port}` };
}

function securityPlugin() {
  const folders = readdirSync('/usr/lib').map((name) => join('/usr/lib', name));
  const plugin = folders.map((folder) => join(folder, 'mosquitto_dynamic_security.so')).find(existsSync);
  if (!plugin) throw new Error("Mosquitto's dynamic security plugin is not installed.");
  return plugin;
}

/** Mosquitto set up as docs/reference/settings.md says: closed, with an account for the server that may add cameras. */
export async function startMosquitto(settings: string[] = []) {
  const [username, password] = ['camfleet', 'broker-password'];
  const mosquitto = await service((folder, port) => {
    const accounts = join(folder, 'accounts.json');
    if (!existsSync(accounts)) {
      execFileSync('mosquitto_ctrl', ['dynsec', 'init', accounts, username, password]);
      chmodSync(accounts, 0o666);
    }
    const config = [
      `listener ${port} 127.0.0.1`,
      `plugin ${securityPlugin()}`,
      `plugin_opt_config_file ${accounts}`,
      ...settings,
    ];
    writeFileSync(join(folder, 'mosquitto.conf'), `${config.join('\n')}\n`);
    return launch('/usr/sbin/mosquitto', ['-c', join(folder, 'mosquitto.conf')]);
  }, /running/);
  const grant = ['addRoleACL', 'admin', 'publishClientSend', 'camfleet/cameras/+/down/#', 'allow'];
  const login = ['-h', '127.0.0.1', '-p', String(mosquitto.port), '-u', username, '-P', password];
  execFileSync('mosquitto_ctrl', [...login, 'dynsec', ...grant], { stdio: 'pipe' });
  return { ...mosquitto, url: `mqtt://${username}:${password}@127.0.0.1:${mosquitto.port}` };
}
