import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { startFleet, type Fleet } from '../../apps/simulator/index.ts';
import {
  dialogSettled,
  expectAccessible,
  expectAnnounced,
  launchBrowser,
  openTab,
} from '../testing/browser.ts';
import { enrol, push, taskFile } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const CAMERA = 'Gate <img src=x> "1"/50%';
const MESSAGE = `<img src=x> "it's" & {% 50%/ opened`;

// A journey has many steps, and only a hang should end it.
vi.setConfig({ testTimeout: 400_000, hookTimeout: 400_000 });

let server: TestServer;
let fleet: Fleet;
let browser: Browser;
let page: Page;
let faults: string[];

async function signIn(name: string, password: string) {
  const tab = await openTab(browser, server.url);
  await tab.page.goto('/templates');
  await tab.page.getByLabel('User name').fill(name);
  await tab.page.getByLabel('Password').fill(password);
  await tab.page.getByRole('button', { name: 'Sign in' }).click();
  await tab.page.getByRole('heading', { name: 'Templates' }).waitFor();
  return tab;
}

beforeAll(async () => {
  [server, fleet, browser] = await Promise.all([
    startTestServer({ logPollSeconds: 1 }),
    startFleet({ count: 2, each: (index) => (index === 0 ? { name: CAMERA } : undefined) }),
    launchBrowser(),
  ]);
  await enrol(server, fleet.cameras);
  ({ page, faults } = await signIn('admin', server.adminPassword));
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(async () => {
  await browser.close();
  await server.stop();
  await fleet.stop();
});

const role = (kind: Parameters<Page['getByRole']>[0], name: string, within: Page | Locator = page) =>
  within.getByRole(kind, { name, exact: true });
const press = (name: string, within?: Page | Locator) => role('button', name, within).click();
const shows = (text: string | RegExp, within: Page | Locator = page) =>
  within.getByText(text).first().waitFor();

async function choose(menu: string, item: string, within?: Locator) {
  await press(menu, within);
  await role('menuitem', item).click();
}

async function startNew(name: string, origin: string) {
  await role('link', 'Templates', page.getByRole('navigation')).click();
  await press('Create template');
  await page.getByRole('dialog').getByText(origin, { exact: true }).click();
  await role('textbox', 'Name').fill(name);
}

async function save(note: string, version: number) {
  await press('Save');
  await role('textbox', 'Note').fill(note);
  await press('Save version');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.getByRole('main').getByText(`Version ${version}`, { exact: true }).first().waitFor();
}

async function storedFile(template: string, path: string) {
  const { files } = await server.api('GET', `templates/${encodeURIComponent(template)}/source`);
  return Buffer.from(files.find((file) => file.path === path).content, 'base64');
}

async function centreOf(target: Locator, across = 0.5) {
  await target.scrollIntoViewIfNeeded();
  const { x, y, width, height } = (await target.boundingBox())!;
  return [x + width * across, y + height / 2] as const;
}

async function drag(from: readonly [number, number], to: readonly [number, number]) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 2 });
  await page.mouse.up();
}

test('a template is built in the form, rolled out, and its event is found in the logs', async () => {
  await shows('No templates yet');
  await startNew('Door alarm', 'Blank');
  await press('Open in editor');
  await role('textbox', 'Description').fill('Door <b>"A"</b> & gate');

  await role('combobox', 'Schedule').selectOption('During these hours');
  await drag(
    await centreOf(role('gridcell', 'Saturday 10:00')),
    await centreOf(role('gridcell', 'Sunday 11:30')),
  );
  await shows('Mon–Fri 08:00–17:00; Sat–Sun 10:00–12:00');
  for (const key of ['ArrowUp', 'Home', 'Space', 'Shift+ArrowRight']) await page.keyboard.press(key);
  await shows('Fri 00:00–01:00, 08:00–17:00');

  await press('Add a condition');
  await role('combobox', 'Source').selectOption('Digital input');
  await choose('Add an action', 'Write to the system log');
  await role('textbox', 'Message').fill(`${MESSAGE} at {{ camera.name }}`);
  await choose('Add an action', 'Upload files by FTP');
  await expectAccessible(page);
  await press('Undo');
  await role('textbox', 'Pause, in seconds').fill('0');

  // The cameras run on today's clock, so the schedule must hold now.
  await role('combobox', 'Days').selectOption('Every day');
  await page.getByLabel('Until').fill('22:00');
  await press('Add these hours');
  await shows('Every day all day');
  await page.reload();
  await shows('Not saved yet');
  await shows('No problems found');
  await save('First <i>try</i>', 1);
  expect(String(await storedFile('Door alarm', 'door-alarm.xml'))).toContain(
    '<description>Door &lt;b&gt;"A"&lt;/b&gt; &amp; gate</description>',
  );

  await role('tab', 'Preview').click();
  await page.getByRole('combobox', { name: 'Camera' }).click();
  await role('option', CAMERA).click();
  await shows('opened at Gate &lt;img src=x&gt;', role('group', 'Content of door-alarm.xml'));
  await expectAccessible(page);

  await role('link', 'Roll out').click();
  await role('combobox', 'Selector').fill('runner=firmware');
  await page.keyboard.press('Tab');
  await shows('2 of 2 cameras');
  await press('Next');
  await shows('2 would change');
  for (let step = 0; step < 3; step++) await press('Next');
  await press('Start on 2 cameras');
  await shows('2 succeeded');

  fleet.cameras[0]!.setInput('di', 0, 'trigger');
  await eventually(async () =>
    expect((await server.api('GET', 'logs?query=tag:camfleet+opened')).items).not.toEqual([]),
  );
  await role('link', 'Logs', page.getByRole('navigation')).click();
  await role('combobox', 'Query').fill('tag:camfleet opened');
  await page.keyboard.press('Enter');
  await shows(`${MESSAGE} at ${CAMERA}`, role('list', 'Log entries'));
});

test('an uploaded file is fixed by the checker, and the form keeps what it does not know', async () => {
  const text = `<?xml version="1.0" encoding="ISO-8859-1"?>\r
<eventmgr version="0100" site='Tromsø'>\r
\t<maxprocess>1</maxprocess> <!-- én plass -->\r
\t<event id="0">\r
\t\t<description>Dør & port</description>\r
\t\t<delay>60</delay>\r
\t\t{% if vars.loud %}<process>/usr/bin/event_do 0 5</process>{% endif %}\r
\t\t<process>/mnt/flash/tell.sh {{ camera.name }}</process>\r
\t</event>\r
</eventmgr>\r
`;
  await startNew('Uploaded', 'From files');
  const chooser = page.waitForEvent('filechooser');
  await press('Choose files');
  await (
    await chooser
  ).setFiles([
    { name: 'port.xml', mimeType: 'text/xml', buffer: Buffer.from(text, 'latin1') },
    {
      name: 'tell.sh',
      mimeType: 'text/plain',
      buffer: Buffer.from('\ufeff#!/bin/sh\r\nlogger "$1"\r\n', 'utf16le'),
    },
  ]);
  await press('Open in editor');
  await shows('The form cannot show this file');
  await press('Show line 5');
  await page.locator('.cm-lintRange-error').waitFor();
  await expectAccessible(page);
  await press('Write &amp;');
  await shows('No problems found');

  await role('textbox', 'Text of port.xml').getByText('delay', { exact: true }).first().click();
  await page.keyboard.press('End');
  for (let left = 0; left < '</delay>'.length; left++) await page.keyboard.press('ArrowLeft');
  await page.keyboard.insertText('s');
  await shows('"60s" is not a valid delay.');
  await role('radiogroup', 'View').getByText('Form').click();
  await shows('{% if vars.loud %}', role('group', 'Other XML'));
  await role('textbox', 'Pause, in seconds').fill('30');
  await save('', 1);
  expect(await storedFile('Uploaded', 'port.xml')).toEqual(
    Buffer.from(text.replace(' & ', ' &amp; ').replace('60', '30'), 'latin1'),
  );

  await choose('More actions', 'Delete');
  await press('Delete template');
  await role('heading', 'Templates').waitFor();
  expect((await server.request('GET', 'templates/Uploaded')).status).toBe(404);
});

test('a starter gains a version with a variable and a file, beside a colleague who saves first', async () => {
  await startNew('Night', 'From a starter');
  await role('radio', 'after-hours-alarm').check();
  await expectAccessible(page);
  await press('Open in editor');
  await shows('No problems found');
  await save('As it comes', 1);

  await press('Add a file');
  await role('combobox', 'File type').selectOption('Script');
  await press('Add file');
  await role('textbox', 'Text of script.sh').fill('#!/bin/sh\nlogger {{ vars.floor }}\n');
  await role('tab', 'Variables').click();
  await press('Edit floor');
  await dialogSettled(page);
  await role('textbox', 'Default').fill('2nd "east"');
  await expectAccessible(page);
  await press('Apply');

  await push(server, 'Night', { 'other.xml': taskFile('/usr/bin/logger other') });
  await press('Save');
  await shows('The latest version is 2');
  await expectAccessible(page);
  await press('Cancel');
  await save('Name the <b>floor</b>', 3);
  await role('tab', 'Versions').click();
  await shows('Name the <b>floor</b>');
  await role('combobox', 'Compare from').selectOption('Version 1');
  await shows('"default": "2nd \\"east\\""', role('group', 'Changes to camfleet.json'));
  await expectAccessible(page);

  await role('link', 'Version 2').click();
  await choose('More actions', 'Make this the latest version');
  await expectAnnounced(page, 'Saved as version 4.', () => press('Save version'));
  await page.getByRole('main').getByText('Version 4', { exact: true }).waitFor();
  await press('Rename other.xml');
  await role('textbox', 'File name').fill('again.xml');
  await press('Rename');
  await save('', 5);
  expect(String(await storedFile('Night', 'again.xml'))).toBe(taskFile('/usr/bin/logger other'));
});

test('a version and a draft are simulated, with reasons, and the address holds the scenario', async () => {
  const event = (id: number, more: string) =>
    `<event id="${id}">${more}<delay>0</delay><process>/mnt/flash/job${id}</process></event>`;
  const text = `<eventmgr version="0100"><maxprocess>1</maxprocess>
<schedule id="0"><duration><time>08:00:10-08:00:49</time></duration></schedule>
<di condition="0"><status id="0">normal~trigger</status></di>
<motion condition="1"><status id="0">normal~trigger</status></motion>
${event(0, '<description>&lt;img src=x&gt;</description><scheduleno>0</scheduleno><condition>c0</condition>')}
${event(1, '<condition>c0</condition>')}
${event(2, '<condition>c1</condition><priority>{{ vars.rank | default: 9 }}</priority>')}</eventmgr>`;
  await push(server, 'Contest', { 'contest.xml': text });
  await page.goto('/simulation?template=Contest&start=2026-03-02T08:00:00&seconds=60');
  await shows('Nothing runs in this period');
  const door = role('slider', 'Digital input 0');
  await drag(await centreOf(door, 20 / 60), await centreOf(door, 25 / 60));
  await page.getByLabel('Run time of /mnt/flash/job0 in seconds').fill('15');
  for (const key of ['Shift+ArrowRight', 'Space']) await role('slider', 'Motion in window 0').press(key);

  await page.reload();
  const rows = role('region', 'Results').getByRole('row');
  await rows.nth(4).waitFor();
  expect((await rows.allTextContents()).slice(1)).toEqual([
    expect.stringMatching(/08:00:20Rule 0 Runsdigital input 0 becomes active, and it is within/),
    expect.stringMatching(/08:00:20Rule 1 Skippedno free slot/),
    expect.stringMatching(/08:00:30Rule 0 Terminatedrule 2 \(priority 9\)/),
    expect.stringMatching(/08:00:30Rule 2 Runsmotion in window 0 starts/),
  ]);
  await page.mouse.click(...(await centreOf(role('slider', 'Rule 0'), 5 / 60)));
  await shows('out of its schedule', role('region', 'Explanation'));
  await expectAccessible(page);

  const download = page.waitForEvent('download');
  await role('link', 'Download scenario').click();
  const [scenario, task] = [join(server.folder, 'scenario.json'), join(server.folder, 'contest.xml')];
  writeFileSync(scenario, readFileSync(await (await download).path()));
  writeFileSync(task, (await server.api('GET', 'templates/Contest/trial')).files[0].text);
  const { trace } = await server.json('simulate', task, '--scenario', scenario);
  expect(trace.filter(({ kind }) => kind === 'terminate')).toMatchObject([{ at: 30, event: 0 }]);

  await role('link', 'Open template').click();
  await role('textbox', 'Maximum parallel rules').fill('3');
  await page.goBack();
  await role('combobox', 'Version').selectOption('Unsaved draft');
  await eventually(async () =>
    expect((await rows.allTextContents()).join().match(/Runs|Skipped|Terminated/g)).toEqual([
      'Runs',
      'Runs',
      'Runs',
    ]),
  );
  await role('link', 'Open template').click();
  await press('Discard');
  await press('Discard changes');
  await role('link', 'Roll out').waitFor();
  expect(await role('textbox', 'Maximum parallel rules').inputValue()).toBe('1');
});

test('a viewer reads and simulates a template, and is offered no change', async () => {
  await push(server, 'Shown', {
    'shown.xml': taskFile('/usr/bin/ftpmput -u cam -p hunter22 127.0.0.1 / /tmp'),
  });
  const password = 'a long enough pass phrase';
  await server.api('POST', 'users', { name: 'guard', role: 'viewer', password });
  const viewer = await signIn('guard', password);
  await role('link', 'Shown', viewer.page).click();
  expect(await role('textbox', 'Log in with this password', viewer.page).inputValue()).toBe('********');
  expect(await role('textbox', 'FTP server', viewer.page).isEditable()).toBe(false);
  expect(
    await viewer.page
      .getByRole('main')
      .getByText(/^(Add a|Roll out|Save|Upload$)/)
      .count(),
  ).toBe(0);
  await expectAccessible(viewer.page);
  await role('link', 'Simulate', viewer.page).click();
  await role('slider', 'Digital input 0', viewer.page).click();
  await shows('digital input 0 becomes active', viewer.page);
  expect(viewer.faults).toEqual([]);
});
