import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { readConfig } from '../core/device/config-file.ts';
import { chooseFolders } from '../core/device/folders.ts';
import { nodeSystem } from './system.ts';

const folder = scratchFolder();
afterAll(folder.remove);

const GOOD = { version: 1, camera: { id: 'a', name: 'dør' }, taskDir: 'tasks' };
const text = JSON.stringify(GOOD, null, 2);

function read(content: string | Buffer) {
  writeFileSync(join(folder.path, 'config.json'), content);
  return readConfig({ ...nodeSystem, warn: () => undefined }, join(folder.path, 'config.json'));
}

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16 from PowerShell', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['Windows-1252', Buffer.from(text, 'latin1')],
])('reads a config in %s', (_name, bytes) => {
  expect(read(bytes)).toMatchObject({ camera: { name: 'dør' }, taskDir: join(folder.path, 'tasks') });
});

test.each([
  ['', /is empty/],
  ['{\n"version": 1,\n}', /not valid JSON \(line 3\)/],
  ['{"password": hunter2}', /^(?!.*hunter2).*not valid JSON/],
  [{ ...GOOD, version: 2 }, /version: .*expected 1/],
  [{ version: 1, camera: { id: 'a' } }, /camera\.name: .*expected string/],
  [{ ...GOOD, camera: { id: 'a', name: 'a', timeZone: 'Oslo' } }, /"Oslo" is not an IANA time zone/],
  [
    { ...GOOD, broker: { url: '127.0.0.1:1883', username: 'a', password: 'b' } },
    /broker\.url: expected mqtt:/,
  ],
])('explains what is wrong with %j', (content, message) => {
  expect(() => read(typeof content === 'string' ? content : JSON.stringify(content))).toThrow(message);
});

test.each([
  ['Europe/Oslo', '2026-03-29T00:59:59.999Z', 60],
  ['Europe/Oslo', '2026-03-29T01:00:00Z', 120],
  ['America/St_Johns', '2026-01-01T00:00:00Z', -210],
  ['Asia/Kathmandu', '2000-01-01T00:00:00Z', 345],
  ['europe/oslo', '2026-01-01T00:00:00Z', 60],
  ['Etc/GMT+5', '2026-01-01T00:00:00Z', -300],
  ['UTC', '2026-01-01T00:00:00Z', 0],
])('%s at %s is %i minutes ahead', (zone, time, minutes) => {
  expect(nodeSystem.timeZone({ id: 'a', name: 'a', timeZone: zone }).utcOffsetMs(Date.parse(time))).toBe(
    minutes * 60_000,
  );
});

test('folders come from flags, then the config, then defaults that suit the user', () => {
  const user = { ...nodeSystem, isRoot: false, home: () => '/home/u', env: {} };
  expect(chooseFolders(user, { taskDir: '/a' }, { taskDir: '/b', stateDir: '/c' })).toEqual({
    taskDir: '/a',
    stateDir: '/c',
  });
  expect(chooseFolders(user, {}, {})).toEqual({
    taskDir: '/home/u/.config/camfleet-edge/tasks',
    stateDir: '/home/u/.local/state/camfleet-edge',
  });
  expect(chooseFolders({ ...user, isRoot: true }, {}, {})).toEqual({
    taskDir: '/etc/camfleet-edge/tasks',
    stateDir: '/var/lib/camfleet-edge',
  });
});
