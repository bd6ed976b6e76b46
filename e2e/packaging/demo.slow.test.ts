import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CAMFLEET, eventually, launch, scratchFolder } from '../testing/programs.ts';

/** Follows the printed link as a browser would, and then reads the API with its cookie. */
async function signIn(output: string) {
  const [, url, link] = /Open the dashboard: (\S+)\/#link=(\S+)/.exec(output)!;
  const { headers } = await fetch(`${url}/api/v1/session`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ link }),
  });
  const cookie = headers.get('set-cookie')!.split(';')[0]!;
  return async (path: string) => (await fetch(`${url}/api/v1/${path}`, { headers: { cookie } })).json();
}

test('the demo prints a link to a lively fleet, also on its second start', { timeout: 480_000 }, async () => {
  const scratch = scratchFolder();
  onTestFinished(scratch.remove);
  // A real installation's database must not be touched, nor even be needed.
  const env = { XDG_CONFIG_HOME: scratch.path, DATABASE_URL: 'not for the demo' };
  for (const start of ['first', 'second']) {
    const demo = launch(CAMFLEET, ['demo', '--data-dir', join(scratch.path, 'data'), '--port', '0'], { env });
    try {
      await demo.printed(/deployed to/);
      await demo.printed(/keeps running/);
      expect(demo.output.stderr, start).toContain('25/25');
      expect(demo.output.stdout, start).toMatch(/deployed to 25 of 25 cameras.*first events.*logger/s);
      const get = await signIn(demo.output.stdout);
      // What the agents report is stored a moment later.
      await eventually(async () =>
        expect(await get('fleet/summary'), start).toMatchObject({
          total: 25,
          states: { offline: 1, drifted: 1, online: 24 },
          flags: { clock: 1 },
        }),
      );
      const templates = (await get('templates')).items.map(({ name, version }) => `${name} ${version}`);
      expect(templates.sort(), start).toEqual(['after-hours-alarm 2', 'motion-log 2', 'time-lapse 1']);
      expect((await get('rollouts')).items.filter(({ cause }) => cause === 'approval')).toHaveLength(1);
      await eventually(async () => {
        expect((await get('logs/count?query=source:agent+kind:start&until=5h')).count).toBeGreaterThan(100);
      });
    } finally {
      expect(await demo.stop('SIGINT'), start).toBe(0);
    }
  }
});
