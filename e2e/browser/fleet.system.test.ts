import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startVirtualCamera, type VirtualCamera } from '../../apps/simulator/index.ts';
import {
  dialogSettled,
  dismissAnnouncements,
  expectAccessible,
  followSignInLink,
  launchBrowser,
  openTab,
} from '../testing/browser.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { enrol, push, rollOut, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const NAME = `<img src=x onerror=alert(1)> "gate" 50%/a,b`;
const ROUTE = `cameras/${encodeURIComponent(NAME)}`;
const LISTED = 120;

let server: TestServer;
let browser: Browser;
let page: Page;
let faults: string[];
let gate: VirtualCamera;
let late: VirtualCamera;

const button = (name: string) => page.getByRole('button', { name, exact: true });
const link = (name: string | RegExp) => page.getByRole('link', { name, exact: true });
const region = (name: string | RegExp) => page.getByRole('region', { name, exact: true });
const dialog = () => page.getByRole('dialog');
const field = (label: string) => dialog().getByLabel(label, { exact: true });
const see = (text: string | RegExp) => page.getByText(text).first().waitFor();
const openSection = (name: string) => page.getByRole('navigation').getByRole('link', { name }).click();
const openTabNamed = (name: string) => page.getByRole('tab', { name }).click();

async function submit(name: string) {
  await dialog().getByRole('button', { name, exact: true }).click();
  await dialog().waitFor({ state: 'detached' });
}

async function addLabel(label: string, pair: string) {
  await field(label).fill(pair);
  await page.keyboard.press('Enter');
}

beforeAll(async () => {
  [server, browser, gate, late] = await Promise.all([
    startTestServer(),
    launchBrowser(),
    startVirtualCamera({ name: NAME }),
    startVirtualCamera({ index: 1, quirks: ['clock-2000'] }),
  ]);
  ({ page, faults } = await openTab(browser, server.url));
  await dismissAnnouncements(page);
}, 240_000);
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await Promise.all([server?.stop(), gate?.stop(), late?.stop()]);
});

test('an empty fleet is guided to its first camera, by a first page under 300 KB of script', async () => {
  const scripts: Promise<Buffer>[] = [];
  const note = (response) => response.request().resourceType() === 'script' && scripts.push(response.body());
  page.on('response', note);
  await followSignInLink(page, server);
  await region('Get started').waitFor();
  await expectAccessible(page);
  page.off('response', note);
  const bytes = (await Promise.all(scripts)).reduce((sum, script) => sum + gzipSync(script).length, 0);
  expect(bytes).toBeGreaterThan(50_000);
  expect(bytes).toBeLessThan(300_000);

  await link('Add a camera').click();
  await field('Name').fill(NAME);
  await field('Address').fill(`127.0.0.1:${gate.httpPort}`);
  await button('Add').click();
  await see('without a port');
  await field('Address').fill('127.0.0.1');
  await field('Web port').fill(String(gate.httpPort));
  await field('File port').fill(String(gate.ftpPort));
  await field('Password').fill(gate.password);
  await addLabel('Labels', 'site=<b>oslo</b>');
  await expectAccessible(page);
  await submit('Add');
  await page.getByRole('heading', { name: NAME }).waitFor();
  await see('4 of 12 used');
  const picture = page.getByRole('img', { name: `Snapshot from ${NAME}` });
  await eventually(async () => expect(await picture.evaluate((image) => image.naturalWidth)).toBe(1280));
  await expectAccessible(page);
}, 240_000);

test('discovery finds a camera, and adds it', async () => {
  await openSection('Cameras');
  await button('Discover').click();
  await dialog().getByRole('textbox', { name: 'Addresses' }).fill('127.0.0.1');
  await field('Ports').fill(`${gate.httpPort}, ${late.httpPort}`);
  await field('Password').fill(late.password);
  await button('Search').click();
  await link(`Already added as ${NAME}`).waitFor();
  await see(late.serial);
  await expectAccessible(page);
  await submit('Add 1 camera');
  await link(`camera-127.0.0.1-${late.httpPort}`).waitFor();
}, 240_000);

test('a list is previewed and imported, then searched, sorted, labelled, exported and removed', async () => {
  const { host, httpPort } = await startDeadCamera();
  const rows = Array.from(
    { length: LISTED },
    (_, index) => `dead-${index + 1};${host};${httpPort};${index % 2}`,
  );
  const buffer = Buffer.from(['Name;IP Address;Port;label.floor', `bad;${host};no;0`, ...rows].join('\r\n'));
  await button('Import').click();
  await field('Camera list').setInputFiles({ name: 'list.csv', mimeType: 'text/csv', buffer });
  await dialog().getByRole('group', { name: 'Errors' }).getByText('Row 2').waitFor();
  expect(await button(`Import ${LISTED} cameras`).isDisabled()).toBe(true);
  await expectAccessible(page);
  await field('Skip 1 row with errors').check();
  await submit(`Import ${LISTED} cameras`);

  await page.getByRole('searchbox').fill('dead');
  await page.getByLabel(`Select all ${LISTED} cameras`).waitFor();
  expect(await page.getByRole('row').count()).toBeLessThan(LISTED / 2);
  await region('Camera list').press('End');
  await link(`dead-${LISTED}`).waitFor();
  await page.getByRole('combobox', { name: 'Selector' }).fill('floor');
  await page.getByRole('option', { name: 'floor=1' }).click();
  await page.getByLabel(`Select all ${LISTED / 2} cameras`).waitFor();
  await button('Name').click();
  await page.reload();
  await page.getByLabel(`Select dead-${LISTED}`).check();
  await page.getByLabel(`Select dead-${LISTED - 4}`).click({ modifiers: ['Shift'] });
  await see(`3 of ${LISTED / 2} cameras selected`);
  await expectAccessible(page);

  await button('Change labels').click();
  await dialogSettled(page);
  await addLabel('Labels to set', 'wing=east');
  await submit('Label 3 cameras');
  const [download] = await Promise.all([page.waitForEvent('download'), link('Export').click()]);
  const exported = readFileSync(await download.path(), 'utf8');
  expect([exported.match(/^dead-/gm)?.length, exported.match(/,east/g)?.length]).toEqual([LISTED / 2, 3]);

  await button('Check for drift').click();
  await button('Check 3 cameras').click();
  await see('0 of 3 cameras without drift.');
  await see(/cameras?: HTTP: /);
  await submit('Done');
  await page.getByLabel(`Select all ${LISTED / 2} cameras`).check();
  await button('Remove').click();
  await submit(`Remove ${LISTED / 2} cameras`);
  await see('No camera matches');
  expect((await server.api('GET', 'fleet/cameras?limit=0')).total).toBe(LISTED / 2 + 2);
  expect((await server.api('GET', 'audit?action=camera.remove')).items).toHaveLength(LISTED / 2);
}, 240_000);

test('each count leads to its list', async () => {
  const full = await startVirtualCamera({ index: 2 });
  onTestFinished(() => full.stop());
  full.fault = ({ verb }) => (verb === 'STOR' ? 'disk-full' : undefined);
  await enrol(server, [full]);
  await server.api('PATCH', 'variables', { camera: full.name, set: [{ key: 'word', value: 'ding' }] });
  await push(server, 'bell', {
    'bell.xml': taskFile('/usr/bin/logger {{ vars.word }}'),
    'camfleet.json': JSON.stringify({ variables: { word: {} } }),
  });
  await server.api('PATCH', 'variables', { camera: NAME, set: [{ key: 'word', value: 'ding' }] });
  await rollOut(server, 'bell', [gate, full, { name: 'dead-1' }], { retries: 0 });
  gate.files.write(taskPath('bell.xml'), Buffer.from(taskFile('/usr/bin/logger by-hand')));
  await server.api('POST', `${ROUTE}/drift-check`);

  await page.goto('/cameras?status=offline');
  await page
    .getByRole('row', { name: /dead-1 Offline \+1 problem/ })
    .getByTitle('The last deployment failed.')
    .waitFor();

  const expected = { Failing: full.name, 'Wrong clock': `camera-127.0.0.1-${late.httpPort}`, Drifted: NAME };
  for (const [figure, name] of Object.entries(expected)) {
    await openSection('Overview');
    await link(`${figure} 1`).waitFor();
    if (figure === 'Drifted') await expectAccessible(page);
    await link(`${figure} 1`).click();
    await page.getByLabel('Select all 1 camera').waitFor();
    await link(name).waitFor();
  }
  const { items } = await server.api('POST', 'fleet/remove', { cameras: [NAME, 'nobody'] });
  expect(items.map(({ problem }) => problem)).toEqual([
    'It still has templates.',
    'No camera has this name any more.',
  ]);
}, 240_000);

test('one camera is compared, given a value, repaired, examined and questioned', async () => {
  await link(NAME).click();
  await link('Compare files').click();
  await page
    .getByRole('table', { name: 'Differences in bell.xml' })
    .getByRole('row', { name: /ding.*by-hand/ })
    .waitFor();
  await expectAccessible(page);

  await openTabNamed('Variables');
  await button('Edit word').click();
  await field('Applies to').selectOption('site=<b>oslo</b>');
  await field('Value').fill('dong');
  await submit('Set for 1 camera');
  await see('This camera (overrides site=<b>oslo</b>)');
  await button('Edit word').click();
  await field('Remove this value').check();
  await button('Remove for 1 camera').click();
  await submit('Not now');
  await page.getByRole('row', { name: /dong.*Group/ }).waitFor();
  await expectAccessible(page);

  await openTabNamed('Files');
  await button('Repair with current values').click();
  await submit('Deploy current values to 1 camera');
  await see('In sync');
  expect(String(gate.loadedTasks.get('bell.xml'))).toContain('dong');
  await openTabNamed('Deployments');
  await page.getByRole('list', { name: 'Steps' }).getByText('Reloading').first().waitFor();
  await expectAccessible(page);

  await openTabNamed('Doctor');
  await button('Run checks').click();
  await see('This camera is ready for deployments.');
  await openTabNamed('Live log');
  await see('reload config file');
  await openTabNamed('Why did it not fire?');
  await button('Explain').click();
  await region('Explanation').getByText('Did not fire', { exact: true }).waitFor();
  await expectAccessible(page);
}, 240_000);

test('a replaced camera is accepted, and then edited and removed', async () => {
  const other = await startVirtualCamera({ name: NAME, serial: '0002D1FFFFFF' });
  try {
    await page.goto('about:blank');
    await enrol(server, [other]);
    await server.api('PATCH', ROUTE, { name: 'renamed' });
    await server.api('POST', 'cameras/renamed/probe');
    await page.goto('/cameras/renamed');
    await button('Accept new device').click();
    await submit('Accept new device');
    await page.getByRole('row', { name: `Serial number ${other.serial}` }).waitFor();

    await button('Edit').click();
    await field('When files drift').selectOption('repair');
    await submit('Save');
    await page.getByRole('row', { name: /Repair automatically/ }).waitFor();
    await button('Remove').click();
    await field('Remove anyway (its tasks keep running)').check();
    await submit('Remove 1 camera');
    expect((await server.request('GET', 'cameras/renamed')).status).toBe(404);
    // A poll may have crossed the removal. The page is left first, so that none is answered later.
    await page.goto('about:blank');
    faults.push(...faults.splice(0).filter((fault) => !/404.*cameras\/renamed/.test(fault)));
  } finally {
    await other.stop();
  }
}, 240_000);

test('a viewer, on a phone in the dark, is offered nothing to change', async () => {
  const { token } = await server.api('POST', 'tokens', { name: 'guest', role: 'viewer' });
  const password = 'long enough to pass';
  await server.api('POST', 'users', { name: 'guest', role: 'viewer', password });
  expect((await server.request('GET', 'cameras/dead-1/snapshot', undefined, token)).status).toBe(403);
  await page.setViewportSize({ width: 390, height: 800 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.goto('about:blank');
  await page.context().clearCookies();
  await page.goto('/cameras?q=dead-1');
  await page.getByLabel('User name').fill('guest');
  await page.getByLabel('Password').fill(password);
  await button('Sign in').click();
  await link('dead-1').waitFor();
  expect(await page.getByRole('checkbox').or(button('Add camera')).count()).toBe(0);
  await expectAccessible(page);
  await link('dead-1').click();
  await see('Only operators and admins can view snapshots.');
  expect(await page.getByRole('main').getByRole('button').count()).toBe(0);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  await expectAccessible(page);
}, 240_000);
