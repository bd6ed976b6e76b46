import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { Browser, Page } from 'playwright-core';
import { Webhook } from 'standardwebhooks';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { LogStore } from '../../apps/server/logs/log-store.ts';
import type { NewEntry } from '../../apps/server/logs/new-entry.ts';
import { startFleet, type Fleet } from '../../apps/simulator/index.ts';
import {
  controlsOf,
  expectAccessible,
  expectAnnounced,
  followSignInLink,
  launchBrowser,
  openTab,
} from '../testing/browser.ts';
import { enrol, push, rollOut, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { pushNumbered, running } from '../testing/rollouts.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const ODD = '<img src=x> "a/b" 5%';
const MINUTE = 60_000;
/** A journey has many steps, and only a hang should end it. */
const LONG = { timeout: 400_000 };

let server: TestServer;
let fleet: Fleet;
let browser: Browser;
let page: Page;
let faults: string[];

beforeAll(async () => {
  [server, fleet, browser] = await Promise.all([
    startTestServer(),
    startFleet({ count: 6 }),
    launchBrowser(),
  ]);
  await enrol(server, fleet.cameras);
  await pushNumbered(server, 'siren', 1);
  await rollOut(server, 'siren', fleet.cameras);
  await server.api('PATCH', `cameras/${fleet.cameras[5]!.name}`, { name: ODD });
  await push(server, 'siren', {
    'siren.xml': taskFile('/usr/bin/logger version-2'),
    'lamp.xml': taskFile('/bin/true'),
  });
  ({ page, faults } = await openTab(browser, server.url));
  await followSignInLink(page, server, '/rollouts');
}, LONG.timeout);
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(async () => {
  await browser.close();
  await Promise.all([server.stop(), fleet.stop()]);
});

const { named, press, fill, see, dialog, confirm } = controlsOf(() => page);
const address = (key: string) => new URL(page.url()).searchParams.get(key);

async function log(entries: (Partial<NewEntry> & { agoMs?: number })[]) {
  const camera = await server.db.camera.findUniqueOrThrow({ where: { name: ODD } });
  const now = Date.now();
  await server.app.get(LogStore).append(
    entries.map(({ agoMs = 0, ...entry }) => {
      const time = new Date(now - agoMs);
      return {
        camera,
        time,
        receivedAt: time,
        source: 'agent',
        level: 'info',
        tag: 'horn',
        message: '',
        ...entry,
      };
    }),
  );
}

test(
  'a rollout from the wizard fails on some cameras, and a rollback brings the others back',
  LONG,
  async () => {
    const { waves } = await server.api('POST', 'rollouts/preview', {
      template: 'siren',
      all: true,
      waves: [1, '100%'],
    });
    const [taken, ...full] = fleet.cameras.filter(({ name }) => waves[1].includes(name)).slice(0, 3);
    taken!.files.write(taskPath('lamp.xml'), Buffer.from(taskFile('/bin/false')));
    for (const camera of full) camera.fault = ({ verb }) => (verb === 'STOR' ? 'disk-full' : undefined);

    await named('link', 'Create rollout').click();
    await named('combobox', 'Template').click();
    await named('option', 'siren').click();
    await named('combobox', 'Selector').fill('runner=edge');
    await see('No camera matches.');
    await named('combobox', 'Selector').fill('runner=firmware');
    await page.keyboard.press('Tab');
    await see('6 of 6 cameras');
    await expectAccessible(page);
    await press('Next');

    await named('button', /^1 camera would be refused.*lamp\.xml/).waitFor();
    await named('button', /^5 cameras would change/).waitFor();
    await see(/^\+.*logger version-2/);
    await expectAccessible(page);
    await press('Next');
    await press('Run replay');
    await see('6 cameras skipped');
    await press('Next');

    await fill('Wave sizes', '1, 150%');
    await see('sizes above 0');
    expect(await named('button', 'Next').isDisabled()).toBe(true);
    await press('One camera first');
    await fill('Failures allowed', '5');
    await page.getByLabel('Ask for approval').check();
    await press('Add a limit by label');
    await press('Add a maintenance window');
    await expectAccessible(page);
    await press('Remove this maintenance window');
    await press('Next');
    await page.reload();
    await see('6 cameras in 2 waves');
    await see('5 at a time for each site');

    // The first reply is lost on its way, so the user presses again.
    await page.route('**/api/v1/rollouts', async (route) => void (await route.fetch(), await route.abort()), {
      times: 1,
    });
    await press('Start on 6 cameras');
    await see('The server cannot be reached.');
    await eventually(() => expect(faults).toEqual([expect.stringContaining('ERR_FAILED')]));
    faults.length = 0;
    await press('Start on 6 cameras');
    await see('Wave 2 is waiting for approval');
    expect(await server.db.rollout.count()).toBe(2);
    await press('Approve');
    await confirm('Approve 5 cameras');

    await see('3 succeeded, 3 failed.');
    await see('ended at');
    const links = (cause: string) => named('group', cause).getByRole('link').allTextContents();
    expect((await links("The camera's storage is full")).sort()).toEqual(full.map(({ name }) => name).sort());
    expect(await links('A file with the same name is already on the camera')).toEqual([taken!.name]);
    expect(running('siren', fleet.cameras).sort()).toEqual([1, 1, 1, 2, 2, 2]);
    await expectAccessible(page);
    await named('img', 'Wave 1, 1 camera: 1 succeeded').click();
    await named('list', 'Steps', named('dialog', waves[0][0])).waitFor();
    await confirm('Close');

    full[0]!.fault = undefined;
    await press('Retry');
    await confirm('Retry 3 cameras');
    await see('4 succeeded, 2 failed.');
    await see('ended at');
    await press('Roll back');
    await confirm('Roll back 4 cameras');
    await see('4 rolled back, 2 failed.');
    await named('img', 'Wave 2, 5 cameras: 3 rolled back, 2 failed').waitFor();
    await eventually(() => expect(running('siren', fleet.cameras)).toEqual([1, 1, 1, 1, 1, 1]));
    expect(fleet.cameras.filter(({ files }) => files.read(taskPath('lamp.xml')))).toEqual([taken]);
  },
);

test('cameras picked by hand are scheduled, paused, resumed and cancelled', LONG, async () => {
  await page.goto('/rollouts/new?template=siren&remove=true&cameras=picked&step=review');
  await see('selected in another browser tab');
  await page.evaluate((names) => sessionStorage.setItem('picked', names), JSON.stringify([ODD]));
  await page.goto('/rollouts/new?template=siren&remove=true&cameras=picked&step=waves');
  await fill('Start at (Europe/Oslo)', '2099-01-15T22:00');
  await press('Next');
  await press('Remove from 1 camera');
  await see(/Starts at 2099-01-15 22:00:00 (CET|GMT\+1)/);
  await named('button', ODD).waitFor();
  await press('Pause');
  await confirm('Pause for 1 camera');
  await press('Resume');
  await confirm('Resume on 1 camera');
  await press('Cancel rollout');
  await confirm('Cancel for 1 camera');
  await see('1 not deployed.');
  await named('link', 'Rollouts', page.getByRole('main')).click();
  await named('row', /Remove siren Cancelled/).waitFor();
  await expectAccessible(page);
});

test('the logs are searched, narrowed, read around, exported, followed and saved', LONG, async () => {
  const event = { file: 'siren.xml', event: 0 };
  await log([
    ...Array.from({ length: 230 }, (_, n) => ({ message: `beat ${n}`, agoMs: (300 - n) * MINUTE })),
    { ...event, kind: 'fire', message: 'fired', agoMs: MINUTE + 20 },
    { ...event, kind: 'start', run: 'r1', message: 'started', agoMs: MINUTE + 10 },
    {
      ...event,
      kind: 'exit',
      run: 'r1',
      exitCode: 3,
      level: 'error',
      message: `${ODD} \x1b[31m`,
      agoMs: MINUTE,
    },
  ]);
  await named('link', 'Logs').click();
  const bar = named('combobox', 'Query');
  await bar.fill('beat (level:loud)');
  await bar.press('Enter');
  await see('mistake at character 13');
  expect(await page.locator('mark').textContent()).toBe('l');
  await bar.fill('ta');
  await named('option', /^tag:/).click();
  await bar.pressSequentially('ho');
  await named('option', 'horn').waitFor();
  await bar.press('ArrowDown');
  await bar.press('Enter');
  await bar.press('Enter');
  await see('233 entries');
  await expectAccessible(page);
  await press('Load older entries');
  await see('No older entries.');

  await press(`${ODD} 233`);
  await press('error 1');
  await see(/^1 entry$/);
  expect(address('query')).toBe('tag:horn camera:"<img src=x> \\"a/b\\" 5%" level:error');
  await press('Export');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    named('menuitem', 'JSON Lines').click(),
  ]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject({ camera: ODD, exitCode: 3 });
  await see(`${ODD} \\x1b[31m`);
  await named('list', 'Log entries').getByRole('button').click();
  await named('tab', 'Nearby lines').click();
  await see('beat 229', dialog());
  await expectAccessible(page);
  await named('tab', 'Event run').click();
  await see('The event fired');
  await see('Failed with exit code 3');
  await confirm('Close');
  await press('error 1');
  await see('233 entries');

  const histogram = named('slider', 'Log entries over time');
  const rangeMs = () => Date.parse(address('until')!) - Date.parse(address('since')!);
  await histogram.locator('canvas').waitFor();
  const { x, y, width } = (await histogram.boundingBox())!;
  await page.mouse.move(x + width * 0.7, y + 40);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.95, y + 40);
  await page.mouse.up();
  await page.mouse.move(0, 0);
  await see(/^5 min per bar/);
  expect(Math.round(rangeMs() / (60 * MINUTE))).toBeOneOf([6, 7]);
  for (const key of ['End', 'Shift+ArrowLeft', 'Shift+ArrowLeft', 'Enter']) await histogram.press(key);
  await eventually(() => expect(rangeMs()).toBe(15 * MINUTE));
  await press(/^Time range/);
  await press('Last hour');
  await see(/^3 entries$/);

  await named('switch', 'Live').check();
  await see('horn: started');
  await press('Pause');
  await log([{ message: 'during the pause' }]);
  await press('Resume');
  await see('during the pause');
  await log([{ message: 'afterwards' }]);
  await see('afterwards');
  expect(await page.getByText('during the pause').count()).toBe(1);

  await press('Save');
  await fill('Name', 'Horn trouble');
  await page.getByLabel('When too many entries match').check();
  await fill('More than', '1');
  await confirm('Save');
  await named('link', /^View saved searches/).click();
  await see('Alerts on more than 1 match within 15 min.');
  expect(await server.api('GET', 'searches/Horn trouble')).toMatchObject({
    since: '1h',
    query: expect.stringContaining('tag:horn'),
  });
  await press('Delete');
  await confirm('Delete');
  await see('No saved searches');
});

test('an admin manages tokens, webhooks and retention, and finds it in the audit trail', LONG, async () => {
  await named('link', 'Settings').click();
  await named('tab', 'Tokens').click();
  await press('Create a token');
  await fill('Name', ODD);
  await press('Create');
  await see('It is not shown again');
  const token = (await dialog().locator('code').last().textContent())!;
  await confirm('Done');
  const statusWithToken = async () => (await server.request('GET', 'rollouts', undefined, token)).status;
  expect(await statusWithToken()).toBe(200);
  expect(await page.content()).not.toContain(token);
  await press(`Revoke ${ODD}`);
  await confirm('Revoke');
  expect(await statusWithToken()).toBe(401);

  const messages = [];
  const receiver = createServer(async (request, response) => {
    messages.push([Buffer.concat(await request.toArray()).toString(), request.headers]);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => void receiver.close());
  await named('tab', 'Webhooks').click();
  await press('Add a webhook');
  await fill('Name', 'ops');
  await fill('URL', `http://127.0.0.1:${receiver.address().port}/hook`);
  await press('Add');
  const secret = (await dialog().locator('code').textContent())!;
  await confirm('Done');
  await expectAnnounced(page, 'Test message sent to ops.', () => press('Test ops'));
  expect(messages.map(([body, headers]) => new Webhook(secret).verify(body, headers).type)).toContain(
    'webhook.test',
  );
  await rollOut(server, 'siren', [{ name: ODD }], { version: 1 });
  await press('View messages to ops');
  await named('row', /A rollout ends/).waitFor();
  await confirm('Close');
  await press('Remove ops');
  await confirm('Remove');

  await log([{ message: 'ancient', agoMs: 20 * 1440 * MINUTE }]);
  await named('tab', 'Retention').click();
  await fill('Days to keep', '7');
  await see('permanently deletes 1 day of logs for all cameras');
  await expectAccessible(page);
  await press('Change');
  await confirm('Delete 1 day of logs');
  await see('Logs are kept for 7 days');

  await named('tab', 'Audit trail').click();
  await named('combobox', 'Action').selectOption('Tokens');
  await fill('Subject', ODD);
  await eventually(async () => expect(await named('table', 'Audit trail').getByRole('row').count()).toBe(3));
  await named('row', /Revoked a token/).waitFor();
  await expectAccessible(page);
});

test('a viewer is offered no changing control, and changes their own password', LONG, async () => {
  await server.api('PUT', 'searches/Errors', { query: 'level:error' });
  const startAt = '2099-01-01T00:00:00Z';
  const { id } = await server.api('POST', 'rollouts', { template: 'siren', all: true, startAt });
  await named('tab', 'Users').click();
  await press('Add a user');
  await fill('Name', 'night-shift');
  await fill('Password', 'the first password');
  await named('radio', 'Operator').check();
  await confirm('Add');
  await press('Edit night-shift');
  await named('radio', 'Viewer').check();
  await expectAccessible(page);
  await confirm('Save');

  // The page is left first, or a request on its way would be refused.
  await page.goto('about:blank');
  await page.context().clearCookies();
  await page.goto(`/rollouts/${id}`);
  await page.getByLabel('User name').fill('night-shift');
  await page.getByLabel(/^Password/).fill('the first password');
  await press('Sign in');
  const main = page.getByRole('main');
  const changing =
    /^(Create rollout|Pause|Resume|Approve|Retry|Cancel rollout|Roll back|Save|Edit|Delete|Change)$/;
  async function expectNothingToChange(sign: string) {
    await see(sign);
    expect(await named('button', changing).or(named('link', changing)).allTextContents()).toEqual([]);
  }
  await expectNothingToChange('6 waiting.');
  await named('link', 'Rollouts', main).click();
  await expectNothingToChange('Scheduled');
  await named('link', 'Logs').click();
  await expectNothingToChange('Filters');
  await named('link', 'View saved searches').click();
  await expectNothingToChange('No alert.');
  await page.goto('/rollouts/new');
  await see('Only operators and admins start rollouts');
  await named('link', 'Settings').click();
  await named('tab', 'Retention').click();
  await expectNothingToChange('Logs are kept');
  expect(await page.getByRole('tab').allTextContents()).toEqual(['Retention', 'Your account']);

  await named('tab', 'Your account').click();
  await fill('Current password', 'the first password');
  await fill('New password', 'the second password');
  await fill('Confirm new password', 'the second password');
  await expectAnnounced(page, 'Your password is changed', () => press('Change password'));
  const signIn = { name: 'night-shift', password: 'the second password' };
  expect(await server.api('POST', 'session', signIn)).toMatchObject({ role: 'viewer' });
});
