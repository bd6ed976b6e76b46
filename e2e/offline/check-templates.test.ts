import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { taskFile } from '../testing/fleet.ts';
import { camfleet, PROJECT, scratchFolder } from '../testing/programs.ts';

test('the examples pass the check as they are, variables and all', async () => {
  const { code, stdout } = await camfleet(['check', '--strict', join(PROJECT, 'examples')]);
  expect([code, stdout]).toEqual([0, expect.stringContaining('no problems')]);
});

test("a template's mistakes are reported at the lines that its author wrote", async () => {
  const scratch = scratchFolder();
  onTestFinished(scratch.remove);
  const path = join(scratch.path, 'door.xml');
  const template = taskFile('/usr/bin/logger {{ camera.name }}', { input: 3 });
  writeFileSync(path, template.replace('<delay>0', '<delay>{{ vars.pause }}'));
  expect((await camfleet(['check', path])).code).toBe(0);
  const { code, stdout } = await camfleet(['check', path, '--capabilities', 'di=1', '--json']);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).files[0].findings).toMatchObject([
    { severity: 'error', line: 4, source: expect.stringContaining('id="3"') },
  ]);
});
