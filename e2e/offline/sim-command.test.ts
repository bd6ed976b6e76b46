import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../../apps/simulator/testing/cameras.ts';
import { CAMFLEET, camfleet, launch, scratchFolder } from '../testing/programs.ts';

test('camfleet sim lists cameras that answer, and stops when told to', async () => {
  const scratch = scratchFolder();
  const list = join(scratch.path, 'cameras.csv');
  const sim = launch(CAMFLEET, [
    'sim',
    '--count',
    '3',
    '--edge',
    '1',
    '--lively',
    '--list',
    list,
    '--quirk',
    'clock-2000',
    'sftp-only',
  ]);
  onTestFinished(() => sim.stop('SIGKILL').then(scratch.remove));
  await sim.printed(/camfleet cameras import/);

  const rows = parse<Record<string, string>>(readFileSync(list), { columns: true });
  expect(rows.map(({ runner }) => runner)).toEqual(['edge', 'firmware', 'firmware']);
  for (const { host, http_port, ftp_port, username, password, delivery } of rows) {
    const ports = { httpPort: Number(http_port), filePort: Number(ftp_port) };
    const client = clientOf({ host, username, password, delivery, https: false, ...ports });
    expect((await client.identify()).clock).toMatch(/^2000-/);
    expect(await (await client.openFiles()).list('/mnt')).toHaveLength(1);
  }
  expect(await sim.stop()).toBe(0);
});

test.each([
  [['--count', '0'], 2, 'whole number'],
  [['--count', '1', '--edge', '2'], 2, 'more than --count'],
  [['--quirk', 'grumpy'], 2, '--list-quirks'],
  [['--count', '1', '--list', '/dev/null/cameras.csv'], 1, 'cannot be written'],
])('camfleet sim %j exits %i', async (args, code, words) => {
  expect(await camfleet(['sim', ...args])).toMatchObject({ code, stderr: expect.stringContaining(words) });
});
