import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { EmbeddedPostgres } from '../../apps/server/platform/database/embedded-postgres.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { processIdentity } from '../../apps/server/platform/processes.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { camfleet, eventually, PROJECT, scratchFolder } from '../testing/programs.ts';
import { startServerProcess, type ServerProcess } from '../testing/server-process.ts';

const PASSWORD = 'a camera password, in clear';
const CAMERA = { name: 'gate', ...(await startDeadCamera()), password: PASSWORD };

/** A data folder under a parent that no other account can enter, as under /root. */
function installation() {
  const scratch = scratchFolder();
  chmodSync(scratch.path, 0o700);
  const dataDir = join(scratch.path, 'my data');
  const servers: ServerProcess[] = [];
  onTestFinished(async () => {
    await Promise.all(servers.map((server) => server.stop()));
    scratch.remove();
  });
  return {
    root: scratch.path,
    dataDir,
    postgresPid: () => Number.parseInt(readFileSync(join(dataDir, 'postgres/18/postmaster.pid'), 'utf8')),
    async start(options = {}) {
      servers.push(await startServerProcess(dataDir, options));
      return servers.at(-1)!;
    },
    refusal: (env = {}, flags = ['--port', '0', '--mqtt-port', '0']) =>
      camfleet(['serve', '--data-dir', dataDir, ...flags], { env }),
  };
}

const names = async (server: ServerProcess) =>
  (await server.api('GET', 'cameras')).items.map(({ name }) => name);

describe('camfleet serve', { timeout: 240_000 }, () => {
  test('shows the admin token once, lets local commands in, keeps secrets, and stops cleanly', async () => {
    const home = installation();
    const first = await home.start({ env: { CAMFLEET_ADMIN_TOKEN: undefined, CAMFLEET_LOG_LEVEL: 'debug' } });
    const token = /Admin token: (\S+)/.exec(first.process.output.stdout)![1]!;
    expect(first.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect((await fetch(`${first.url}/readyz`)).status).toBe(200);
    const added = await first.request('POST', 'cameras', CAMERA, token);
    expect(added.status).toBe(201);

    const local = await camfleet(['cameras', 'list', '--json'], {
      env: { XDG_CONFIG_HOME: `${home.dataDir}-config` },
    });
    expect(JSON.parse(local.stdout).items).toMatchObject([{ name: 'gate' }]);
    expect(await home.refusal()).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/another server \(process \d+\)/),
    });

    const postgres = home.postgresPid();
    expect(await first.stop()).toBe(0);
    expect(processIdentity(postgres)).toBeNull();
    expect(added.text + local.stdout + first.process.output.stderr).not.toContain(PASSWORD);
    expect(() => execFileSync('grep', ['-rqF', PASSWORD, home.dataDir])).toThrow(
      expect.objectContaining({ status: 1 }),
    );

    const second = await home.start({ env: { CAMFLEET_LOG_LEVEL: 'debug' } });
    expect(second.process.output.stdout).not.toContain('Admin token');
    // Nobody reads its log any more, and each request writes a line there.
    await once(second.process.child.stderr.destroy(), 'close');
    expect((await second.request('GET', 'cameras', undefined, token)).body.items).toHaveLength(1);
    expect(await names(second)).toEqual(['gate']);
    expect(await second.stop()).toBe(0);
  });

  test('starts again after kill -9, whether or not its PostgreSQL still runs, and revives a killed PostgreSQL', async () => {
    const home = installation();
    let server = await home.start();
    await server.api('POST', 'cameras', CAMERA);

    const orphan = home.postgresPid();
    await server.stop('SIGKILL');
    expect(processIdentity(orphan)).not.toBeNull();
    server = await home.start();
    expect(processIdentity(orphan)).toBeNull();
    expect(await names(server)).toEqual(['gate']);

    await server.stop('SIGKILL');
    process.kill(home.postgresPid(), 'SIGKILL');
    server = await home.start();
    expect(await names(server)).toEqual(['gate']);

    const killed = home.postgresPid();
    process.kill(killed, 'SIGKILL');
    // Its backends answer until it has really gone. They are ended before the next one starts.
    await eventually(() => expect(home.postgresPid()).not.toBe(killed));
    await eventually(() => server.api('PATCH', 'cameras/gate', { name: 'door' }));
    expect(await names(server)).toEqual(['door']);
    expect(await server.stop()).toBe(0);
  });

  test('refuses to start with a message that names the cause, and leaves nothing running', async () => {
    const home = installation();
    const refused = (pattern: RegExp) => ({ code: 1, stderr: expect.stringMatching(pattern) });
    expect(await home.refusal({ REDIS_URL: '127.0.0.1' })).toMatchObject(refused(/REDIS_URL must be a URL/));
    expect(existsSync(home.dataDir)).toBe(false);

    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    onTestFinished(() => void taken.close());
    const busy = String((taken.address() as { port: number }).port);
    expect(await home.refusal({}, ['--port', busy, '--mqtt-port', '0'])).toMatchObject(
      refused(/has that port.*--port/),
    );
    expect(await home.refusal({}, ['--port', '0', '--mqtt-port', busy])).toMatchObject(
      refused(/--mqtt-port/),
    );
    expect(home.postgresPid).toThrow(/ENOENT/);

    expect(await home.refusal({ CAMFLEET_SECRET_KEY: 'ab'.repeat(32) })).toMatchObject(
      refused(/not the key/),
    );
    renameSync(join(home.dataDir, 'secret.key'), join(home.root, 'secret.key'));
    expect(await home.refusal()).toMatchObject(refused(/key .* is missing/));
    writeFileSync(join(home.dataDir, 'format'), '999');
    expect(await home.refusal()).toMatchObject(refused(/a newer camfleet wrote it/));
  });

  test('uses the database that DATABASE_URL names', async () => {
    const elsewhere = scratchFolder();
    const postgres = new EmbeddedPostgres(DataFolder.open(elsewhere.path), new Log('error'));
    const url = await postgres.start();
    onTestFinished(() => postgres.stop().then(elsewhere.remove));
    const home = installation();

    const wrong = await home.refusal({ DATABASE_URL: url.replace(/:[^:]+@/, ':guess@') });
    expect(wrong).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Cannot use the database .* password/),
    });
    expect(wrong.stderr).not.toContain('guess');

    const server = await home.start({ env: { DATABASE_URL: url } });
    await server.api('POST', 'cameras', CAMERA);
    expect(await names(server)).toEqual(['gate']);
    expect(existsSync(join(home.dataDir, 'postgres'))).toBe(false);
  });

  // For anyone else, every other test here is already that of an ordinary user.
  test.runIf(process.getuid?.() === 0)(
    'runs as root from a closed folder, and as an ordinary user',
    async () => {
      const home = installation();
      const copy = join(home.root, 'camfleet');
      mkdirSync(copy);
      const parts = ['package.json', 'dist', 'prisma', 'examples', 'node_modules'].map((part) =>
        join(PROJECT, part),
      );
      // Hard links are quick, but do not cross file systems.
      execFileSync('sh', ['-c', 'cp -al "$@" 2>/dev/null || cp -af "$@"', 'sh', ...parts, copy]);
      const program = join(copy, 'dist/camfleet.js');

      const asRoot = await home.start({ program });
      await asRoot.api('POST', 'cameras', CAMERA);
      const programs = readFileSync(join(home.dataDir, 'postgres-programs'), 'utf8').trim();
      expect(await asRoot.stop()).toBe(0);
      expect(existsSync(programs)).toBe(false);

      const user = { uid: 54321, gid: 54321 };
      chownSync(home.root, user.uid, user.gid);
      execFileSync('chown', ['-R', '54321:54321', home.dataDir, `${home.dataDir}-config`]);
      const asUser = await home.start({ program, cwd: home.root, ...user });
      expect(await names(asUser)).toEqual(['gate']);
      expect(await asUser.stop()).toBe(0);
    },
  );
});
