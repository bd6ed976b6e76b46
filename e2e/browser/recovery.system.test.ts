import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import {
  controlsOf,
  dismissAnnouncements,
  expectAccessible,
  followSignInLink,
  launchBrowser,
  openTab,
} from '../testing/browser.ts';
import { taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { reached } from '../testing/rollouts.ts';
import { holding, startSite } from '../testing/sites.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const LONG = { timeout: 400_000 };

let server: TestServer;
let browser: Browser;
let page: Page;
let faults: string[];
const { named, press, fill, see, dialog, confirm } = controlsOf(() => page);

beforeAll(async () => {
  [server, browser] = await Promise.all([startTestServer(), launchBrowser()]);
  ({ page, faults } = await openTab(browser, server.url));
  await dismissAnnouncements(page);
  await followSignInLink(page, server);
}, LONG.timeout);
afterEach(async () => {
  // The page is left before its cameras are removed.
  await page.goto('about:blank');
  expect(faults.splice(0)).toEqual([]);
});
afterAll(async () => {
  await browser.close();
  await server.stop();
});

/** Its cameras hold version 1 of the template `a`, with the value `good`. Version 2 is stored. */
async function siteWithTwoVersions(count: number) {
  const site = await startSite(server, count, { quirks: ['log-levels'] });
  await site.setValue('server', 'good');
  await site.pushVersion(site.a, 'v1 {{ vars.server }}');
  await site.rollOut(site.a);
  await site.pushVersion(site.a, 'v2 {{ vars.server }}');
  const holds = (...words: string[]) =>
    eventually(() => expect(holding(site.a, site.cameras)).toEqual(words));
  const edit = (index: number, words = 'by hand') =>
    site.cameras[index]!.files.write(taskPath(`${site.a}.xml`), taskFile(`/usr/bin/logger ${words}`));
  return { ...site, holds, edit };
}

test('a new value outdates cameras, and reaches them by a rollout and not by a repair', LONG, async () => {
  const { a, site, names, cameras, setValue, holds, edit } = await siteWithTwoVersions(3);
  await setValue('server', 'good', { camera: names[2] });
  for (let turn = 0; turn < 19; turn++) await setValue('password', `hunter${turn}`);
  await page.goto(`/cameras/${names[0]}?tab=variables`);
  await press('Edit server');
  await fill('Value', 'better');
  await press('Set for 3 cameras');
  await see(`${names[0]}, ${names[1]}`, named('dialog', '2 cameras are now outdated'));
  const offer = await named('link', `Roll out version 1 of ${a}`, dialog()).getAttribute('href');
  await expectAccessible(page);
  await confirm('Not now');
  await see('The variable server has changed.', named('region', `${a} is outdated`));
  await named('row', /server good better$/).waitFor();
  await named('row', /password Not set Secret$/).waitFor();
  expect(await page.content()).not.toMatch(/hunter|In sync/);
  await expectAccessible(page);
  await press('Show older');
  await named('row', /server Not set good$/).waitFor();
  await named('tab', 'Files').click();
  await named('columnheader', 'With current values').waitFor();

  edit(0);
  await press('Check for drift');
  await named('columnheader', 'As deployed').waitFor();
  await named('row', /v1 good.*by hand/).waitFor();
  await expectAccessible(page);
  await press('Repair as deployed', named('region', 'The files differ from what was deployed'));
  await confirm('Repair 1 camera');
  await holds('v1 good', 'v1 good', 'v1 good');
  await named('tab', 'Deployments').click();
  await named('button', /^Repair as deployed Succeeded/).waitFor();

  await named('link', 'Overview').click();
  await named('link', 'Outdated 2').waitFor();
  await see('The variable server has changed.', named('region', 'Needs attention'));
  await expectAccessible(page);
  await named('link', 'In sync 1').click();
  await page.getByLabel('Select all 1 camera').waitFor();
  await named('combobox', 'Status').selectOption('outdated');
  await page.getByLabel('Select all 2 cameras').waitFor();
  await named('row', new RegExp(`${names[1]} Outdated .*The variable server has changed`)).waitFor();
  await named('combobox', 'Status').selectOption('');

  const edited = 'by hand stored, but v1 good loaded';
  edit(1);
  edit(2);
  cameras[2]!.fault = ({ verb }) => (verb === 'STOR' ? 'disk-full' : undefined);
  await page.getByLabel('Select all 3 cameras').check();
  await expectAccessible(page);
  await press('Repair');
  await expectAccessible(page);
  await press('Repair 3 cameras');
  await see('1 of 3 cameras repaired.');
  await see('1 camera: No change was needed.');
  await see("1 camera: The camera's storage is full.");
  await holds('v1 good', 'v1 good', edited);
  await expectAccessible(page);

  await page.goto(`${offer}&step=review`);
  await see(`Install ${a} v1 on site=${site}`);
  await press('Start on 2 cameras');
  await see('2 succeeded.');
  await holds('v1 better', 'v1 better', edited);
});

test('an approval shows its evidence, and a rollback names the camera that is not back', LONG, async () => {
  const { a, site, cameras, holds } = await siteWithTwoVersions(3);
  await page.goto(`/rollouts/new?template=${a}&select=site=${site}&step=waves`);
  await fill('Wave sizes', '2');
  await fill('Soak time (minutes)', '0.02');
  await fill('Retries', '0');
  await page.getByLabel('Ask for approval').check();
  await page.getByLabel('Health gate').check();
  await expectAccessible(page);
  await press('Next');
  await named('row', /^Reachability and files 3 of 3/).waitFor();
  await named('row', /^Firings 0 of 3/).waitFor();
  await expectAccessible(page);
  await press('Start on 3 cameras');

  const evidence = named('region', 'Evidence');
  await see('Wave 2 is waiting for approval');
  await see('The health gate passed.', evidence);
  await see(/^\+.*logger v2 good/, evidence);
  const [noisy, gone] = cameras.filter((camera) => holding(a, [camera])[0] === 'v2 good');
  for (let line = 0; line < 5; line++) noisy!.writeLog('eventmgr', `upload ${line} failed`, 'error');
  await gone!.goOffline();
  await press('Check now');
  const row = (text: string) => named('row', new RegExp(text), evidence).waitFor();
  await row(`^${noisy!.name} .* Not logged 0 → 5 Not logged Yes → Yes`);
  await row(`^${gone!.name} .*log incomplete.* Yes → No .*Not reachable`);
  await expectAccessible(page);

  await press('Roll back');
  await expectAccessible(page);
  await confirm('Roll back 2 cameras');
  await see(gone!.name, named('group', 'The camera cannot be reached', named('region', 'Not rolled back')));
  await named('img', 'Wave 1, 2 cameras: 1 rolled back, 1 not rolled back').waitFor();
  await named('row', new RegExp(`^${gone!.name} 1 Not rolled back`)).waitFor();
  await see('1 rolled back, 1 not rolled back, 1 not deployed.');
  expect(holding(a, [noisy!, gone!])).toEqual(['v1 good', 'v2 good']);
  await expectAccessible(page);
  await gone!.goOnline();
  await holds('v1 good', 'v1 good', 'v1 good');
});

test('a camera whose last deployment failed has the same status everywhere', LONG, async () => {
  const { a, site, names, cameras, rollOut } = await siteWithTwoVersions(2);
  cameras[0]!.fault = ({ verb }) => (verb === 'STOR' ? 'disk-full' : undefined);
  await rollOut(a, { retries: 0 });
  const statuses = (scope: Locator) => scope.getByText(/^(In sync|Failing|Online)$/).allTextContents();
  const expectFailing = (scope: Locator) =>
    eventually(async () => expect(await statuses(scope)).toEqual(['Failing']));

  await page.goto(`/cameras?select=site=${site}`);
  await expectFailing(named('row', new RegExp(names[0]!)));
  await named('link', names[0]!).click();
  await named('heading', names[0]!).waitFor();
  await expectFailing(page.getByRole('main'));
  await named('region', `The last deployment of ${a} failed`).waitFor();

  await named('link', 'Overview').click();
  await expectFailing(named('region', 'Needs attention'));
  await named('link', 'Failing 1').waitFor();
  await named('link', 'In sync 1').click();
  await named('link', names[1]!).waitFor();
  await page.getByLabel('Select all 1 camera').waitFor();
  await named('combobox', 'Status').selectOption('Failing (1)');
  await expectFailing(named('table', 'Cameras'));
});

test('a failure has the button that fixes it, and many small waves share rows', LONG, async () => {
  const { a, cameras, names, pushVersion, rollOut } = await startSite(server, 12);
  await pushVersion(a, 'ours');
  cameras[0]!.files.write(taskPath(`${a}.xml`), taskFile('/usr/bin/logger theirs'));
  const { id } = await rollOut(a, { waves: [1], maxFailures: 12 });
  await page.goto(`/rollouts/${id}`);
  await named('img', /^Wave 12,/).waitFor();
  expect((await named('group', 'Cameras by wave').boundingBox())!.height).toBeLessThan(200);
  await named('link', names[0]!, named('region', 'Failures by cause')).click();
  await named('button', 'Adopt as a template', dialog()).waitFor();
  await expectAccessible(page);
  await named('link', 'Open camera').click();
  await press('Adopt as a template', named('region', `The last deployment of ${a} failed`));
  await named('dialog', 'Adopt files as a template').waitFor();
});

test('a rollout says until when it waits for a window', LONG, async () => {
  const { a, pushVersion, start, command } = await startSite(server, 1, { timeZone: 'UTC' });
  await pushVersion(a, 'late');
  const hour = (new Date().getUTCHours() + 3) % 24;
  const id = await start(a, { windows: [`${hour}:17-${hour}:30`] });
  await reached(server, id, ({ phase }) => phase === 'window');
  await page.goto(`/rollouts/${id}`);
  await see(/Waiting for a maintenance window, until [\d-]+ \d\d:17:00/);
  await command(id, 'cancel');
});

test('a stranded deployment is abandoned, and the camera is repaired afterwards', LONG, async () => {
  const { a, names, cameras, rollOut, holds } = await siteWithTwoVersions(1);
  let reloaded = false;
  cameras[0]!.fault = ({ verb, argument }) => {
    reloaded ||= argument.includes('method=reload');
    return reloaded && (verb === 'STOR' || argument.includes('method=reload')) ? 'cut-before' : undefined;
  };
  await rollOut(a, { retries: 0 });
  await page.goto(`/cameras/${names[0]}?tab=history`);
  await press('Abandon deployment');
  await see('may keep a mix of old and new files', dialog());
  await expectAccessible(page);
  await confirm('Abandon deployment');
  const held = named('region', 'A deployment was abandoned');
  await see('It is not repaired automatically', held);
  await expectAccessible(page);
  cameras[0]!.fault = undefined;
  await press('Repair as deployed', held);
  await confirm('Repair 1 camera');
  await held.waitFor({ state: 'detached' });
  await holds('v1 good');
});

test('an edit on a camera is shown, kept as a new version and rolled out', LONG, async () => {
  const { a, names, holds, edit } = await siteWithTwoVersions(1);
  edit(0, 'first good');
  await page.goto(`/cameras/${names[0]}?tab=files`);
  await press('Keep as a new version');
  await page.getByLabel('Keep it anyway').waitFor();
  const expectNoCommand = async () => expect(await dialog().textContent()).not.toMatch(/"camfleet |--force/);
  await named('link', 'Edit template', dialog()).waitFor();
  await expectNoCommand();
  await expectAccessible(page);
  expect(faults.splice(0)).toEqual([expect.stringContaining('409')]);
  await page.getByLabel('Keep it anyway').check();
  await see(/^\+.*logger first \{\{ vars.server \}\}/, dialog());
  await expectNoCommand();
  edit(0, 'second good');
  await press('Save version');
  await see('The file has changed again.');
  await see(/^\+.*logger second \{\{ vars.server \}\}/, dialog());
  expect((await server.api('GET', `templates/${a}`)).versions).toHaveLength(2);
  await expectAccessible(page);
  await press('Save version');
  await see(`Saved as version 3 of ${a}`);
  await expectAccessible(page);
  await press('Roll out to this camera');
  await page.waitForURL(/rollouts/);
  await page.goto(`${page.url()}&step=review`);
  await press('Start on 1 camera');
  await see('1 succeeded.');
  await holds('second good');
});
