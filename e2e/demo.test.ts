import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CAMFLEET, camfleet, launch, scratchFolder } from './testing/programs.ts';

test(
  'the demo rolls out, shows events and keeps running, also on its second start',
  { timeout: 240_000 },
  async () => {
    const scratch = scratchFolder();
    onTestFinished(scratch.remove);
    // A real installation's database must not be touched, nor even be needed.
    const env = { XDG_CONFIG_HOME: scratch.path, DATABASE_URL: 'not for the demo' };
    for (const start of ['first', 'second']) {
      const demo = launch(CAMFLEET, ['demo', '--data-dir', join(scratch.path, 'data'), '--port', '0'], {
        env,
      });
      try {
        await demo.printed(/keeps running/);
        expect(demo.output.stderr, start).toContain('25/25');
        expect(demo.output.stdout, start).toMatch(/25 of 25 cameras took it.*first events.*logger/s);
        const { items } = JSON.parse((await camfleet(['cameras', 'list', '--json'], { env })).stdout);
        expect(
          items.map(({ state }) => state),
          start,
        ).toEqual(Array(25).fill('synced'));
      } finally {
        expect(await demo.stop('SIGINT'), start).toBe(0);
      }
    }
  },
);
