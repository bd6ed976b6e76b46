import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { expect } from 'vitest';
import { eventually } from './programs.ts';
import type { Client } from './test-server.ts';

export function launchBrowser() {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('These tests need chromium on the PATH, or its path in CHROMIUM.');
  return chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

/** A tab with cookies of its own. `faults` gathers console errors, exceptions and requests to other servers. */
export async function openTab(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({
    baseURL: url,
    viewport: { width: 1360, height: 860 },
    timezoneId: 'Europe/Oslo',
    reducedMotion: 'reduce',
    ...options,
  });
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('console', (message) => {
    if (message.type() === 'error') faults.push(`${message.text()} (${message.location().url})`);
  });
  page.on('pageerror', (error) => faults.push(String(error.stack)));
  page.on('request', (request) => {
    if (!/^(data|blob):/.test(request.url()) && !request.url().startsWith(url)) faults.push(request.url());
  });
  return { page, faults };
}

/** Ways to find and work a page's controls. The page is asked for late, since it opens after the tests are read. */
export function controlsOf(page: () => Page) {
  type Scope = Page | Locator;
  const named = (role, name: string | RegExp, scope: Scope = page()) =>
    scope.getByRole(role, { name, exact: true });
  const press = (name: string | RegExp, scope?: Scope) => named('button', name, scope).click();
  const dialog = () => page().getByRole('dialog');
  return {
    named,
    press,
    dialog,
    fill: (label: string, text: string, scope: Scope = page()) =>
      scope.getByLabel(label, { exact: true }).fill(text),
    see: (text: string | RegExp, scope: Scope = page()) =>
      scope.getByText(text).filter({ visible: true }).first().waitFor(),
    confirm: async (name: string) => {
      await press(name, dialog());
      await dialog().waitFor({ state: 'hidden' });
    },
  };
}

/** Announcements would otherwise lie over the buttons for seconds. */
export function dismissAnnouncements(page: Page) {
  return page.addLocatorHandler(
    page.getByRole('button', { name: 'Dismiss', exact: true }).first(),
    (close) => close.evaluateAll((found) => found.forEach((one) => one.click())).catch(() => undefined),
    { noWaitAfter: true },
  );
}

/** Signs the tab in as the admin, by a link, and opens that address. */
export async function followSignInLink(page: Page, server: Client, path = '/') {
  const { link } = await server.api('POST', 'session/links');
  await page.goto(`${path}#link=${link}`);
  await page.getByRole('banner').waitFor();
}

/** Waits until nothing is loading, then fails on any serious or critical finding of axe. */
export async function expectAccessible(page: Page) {
  await page.locator('[aria-busy=true]').first().waitFor({ state: 'detached' });
  await page.evaluate(`void (window.axe || (() => { ${axe.source} })())`);
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run({ resultTypes: ["violations"] })');
  const serious = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  expect(serious, page.url()).toEqual([]);
}

/** A notification closes after a few seconds, which a busy test could miss. So the page itself notes it. */
export async function expectAnnounced(page: Page, text: string, act: () => Promise<unknown>) {
  await page.evaluate(`{
    const announced = (window.announced = new Set());
    new MutationObserver(() => {
      for (const alert of document.querySelectorAll('[role=alert]')) announced.add(alert.textContent);
    }).observe(document.body, { childList: true, subtree: true });
  }`);
  await act();
  await eventually(async () => expect(await page.evaluate('[...announced].join()')).toContain(text));
}

/** A new dialog takes the focus by timers, also from a field that is being filled. */
export async function dialogSettled(page: Page) {
  await page.locator('[role=dialog]:focus-within').waitFor();
  await page.evaluate('new Promise((done) => setTimeout(done))');
}
