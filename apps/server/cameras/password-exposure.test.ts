import { expect, test } from 'vitest';
import type { CameraChange } from '#contracts';
import { newSettings, planEdit } from './camera-edit.ts';

const exposing = (stored: CameraChange, change: CameraChange, password = 'stored') =>
  planEdit(newSettings({ name: 'gate', host: '127.0.0.1', ...stored }), () => password, change).exposing;

test.each<[CameraChange, CameraChange, string[]]>([
  [{}, { host: '127.0.0.2' }, ['host']],
  [{ delivery: 'mqtt' }, { host: '127.0.0.2' }, ['host']],
  [{}, { httpPort: 81, ftpPort: 22, agentPort: 83 }, ['httpPort', 'ftpPort', 'agentPort']],
  [{ https: true, httpPort: 8443 }, { https: false }, ['https']],
  [{ https: true }, { legacyTls: true }, ['legacyTls']],
  [{ delivery: 'ftps' }, { delivery: 'ftp' }, ['delivery']],
  [{ delivery: 'ftps' }, { delivery: 'mqtt' }, ['delivery']],
  [{}, { delivery: 'ftps', name: 'door', runner: 'edge', username: 'other' }, []],
  [{ agentPort: 83, legacyTls: true }, { agentPort: null, legacyTls: false, host: '127.0.0.1' }, []],
  [{}, { host: '127.0.0.2', password: 'stored' }, []],
  [{}, { host: '127.0.0.2', password: 'new' }, []],
])('of %j, the change %j exposes the stored password by %j', (stored, change, settings) => {
  expect(exposing(stored, change)).toEqual(settings);
});

test('a camera without a password may move', () => {
  expect(exposing({}, { host: '127.0.0.2' }, '')).toEqual([]);
});
