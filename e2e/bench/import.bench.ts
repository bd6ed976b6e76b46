// 10,000 cameras through the API of a real server process, beside adding cameras one request at a time.
import { join } from 'node:path';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { CAMFLEET, eventually, freePort, launch, scratchFolder } from '../testing/programs.ts';
import { ADMIN_TOKEN } from '../testing/test-server.ts';

const CAMERAS = 10_000;
const ONE_BY_ONE = 200;

const scratch = scratchFolder();
const dead = await startDeadCamera();
const port = await freePort();
const options = ['--data-dir', join(scratch.path, 'data'), '--port', String(port), '--mqtt-port', '0'];
const server = launch(CAMFLEET, ['serve', ...options], { env: { CAMFLEET_ADMIN_TOKEN: ADMIN_TOKEN } });

async function call(path: string, body?: object) {
  const response = await fetch(`http://127.0.0.1:${port}/api/v1/${path}`, {
    headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text;
}

async function timed(title: string, work: () => Promise<unknown>, scale = 1) {
  const start = performance.now();
  await work();
  console.log(`${title}: ${(((performance.now() - start) * scale) / 1000).toFixed(2)} s`);
}

async function importList(zone: string, outcome: string) {
  const rows = Array.from(
    { length: CAMERAS },
    (_, n) => `cam-${n},${dead.host},${dead.httpPort},pass-${n},Europe/Oslo,site-${n % 100},${zone},${n}`,
  );
  const list = ['name,host,http_port,password,time_zone,label.site,label.zone,var.delay', ...rows].join('\n');
  const report = JSON.parse(await call('cameras/import', { content: Buffer.from(list).toString('base64') }));
  if (report[outcome] !== CAMERAS) throw new Error(`Only ${report[outcome]} were ${outcome}.`);
}

try {
  await eventually(() => call('cameras'));
  const addEach = async () => {
    for (let n = 0; n < ONE_BY_ONE; n++) await call('cameras', { name: `single-${n}`, ...dead });
  };
  await timed(
    `baseline, a request each (${ONE_BY_ONE}, scaled to ${CAMERAS})`,
    addEach,
    CAMERAS / ONE_BY_ONE,
  );
  await timed(`import ${CAMERAS} new cameras`, () => importList('in', 'created'));
  await timed('the same list again, while they enrol', () => importList('in', 'unchanged'));
  await timed('a label changed on each', () => importList('out', 'updated'));
  await timed('list all', () => call('cameras'));
  await timed('select 100', () => call('cameras?select=site=site-7'));
  await timed('export', () => call('cameras.csv'));
} finally {
  await server.stop();
  scratch.remove();
}
