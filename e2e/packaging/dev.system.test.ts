// `npm run dev` in a copy of the project, whose sources the test may edit.
import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openTab } from '../testing/browser.ts';
import { camfleet, eventually, freePort, launch, PROJECT, scratchFolder } from '../testing/programs.ts';
import { killProcessesOf, processesOf } from '../testing/scratch-processes.ts';

function copyProject(copy: string) {
  const files = readdirSync(PROJECT).filter((name) => /\.(json|ts)$/.test(name));
  const parts = [...files, 'LICENSE', '.ci', 'apps', 'libs', 'prisma', 'examples', 'dist'];
  execFileSync('cp', ['-a', ...parts, copy], { cwd: PROJECT });
  // Hard links are quick, but do not cross file systems.
  execFileSync('sh', [
    '-c',
    'cp -al "$@" 2>/dev/null || cp -af "$@"',
    'sh',
    join(PROJECT, 'node_modules'),
    copy,
  ]);
}

test(
  'npm run dev reloads the dashboard and the server on save, and stops all',
  { timeout: 480_000 },
  async () => {
    const scratch = scratchFolder();
    const browser = await launchBrowser();
    onTestFinished(async () => {
      await browser.close();
      killProcessesOf(scratch.path);
      scratch.remove();
    });
    copyProject(scratch.path);
    const path = (name: string) => join(scratch.path, name);
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const env = {
      CAMFLEET_PORT: String(port),
      CAMFLEET_MQTT_PORT: '0',
      XDG_CONFIG_HOME: path('config'),
      DATABASE_URL: 'not for development',
    };
    const dev = launch('npm', ['run', 'dev'], { cwd: scratch.path, env });
    const [, password] = await dev.printed(/password \(shown only now\): (\S+)[^]*is ready at/);
    expect((await camfleet(['dashboard'], { env })).stdout).toContain(`${url}/#link=`);
    expect((await fetch(`${url}/@fs${path('data-dev/admin.token')}`)).status).toBe(403);

    const { page } = await openTab(browser, url);
    await page.goto('/rollouts/new');
    await page.getByLabel('User name').fill('admin');
    await page.getByLabel('Password').fill(password!);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByRole('banner').waitFor();

    appendFileSync(path('apps/dashboard/main.tsx'), "document.body.append('The dashboard was edited');\n");
    await page.getByText('The dashboard was edited').waitFor();

    const source = readFileSync(path('apps/server/index.ts'), 'utf8');
    const editServer = (code: string) => writeFileSync(path('apps/server/index.ts'), `${source}${code}\n`);
    editServer('no valid code');
    await dev.printed(/no valid code/);
    expect((await fetch(`${url}/api/v1/session`)).status).toBe(200);
    editServer("console.log('The server was edited');");
    await dev.printed(/The server was edited[^]*is ready at/);
    await page.reload();
    await page.getByRole('banner').waitFor();

    // A crash leaves the database running.
    const server = processesOf(scratch.path).find(({ command }) => command.includes('camfleet.js serve'));
    process.kill(server!.pid, 'SIGKILL');
    await dev.printed(/The server has ended/);
    expect(await dev.stop('SIGINT')).toBe(0);
    await eventually(() => expect(processesOf(scratch.path)).toEqual([]), 10_000);
  },
);
