// Rendering one starter for many cameras, as a rollout does, beside Liquid alone on the same files.
import { Liquid } from 'liquidjs';
import { Rendering } from '../../apps/server/templates/rendering.ts';
import { Templates } from '../../apps/server/templates/templates.ts';
import { starterFiles } from '../../apps/server/templates/testing/starters.ts';
import { VariableStore } from '../../apps/server/variables/variable-store.ts';
import { startTestServer } from '../testing/test-server.ts';

const CAMERAS = 10_000;

async function measure(what: string, work: () => unknown) {
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(cpu);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(
    `${what}: ${seconds} s, ${((user + system) / 1000 / CAMERAS).toFixed(2)} ms of Node's CPU a camera`,
  );
}

const server = await startTestServer();
try {
  const data = Array.from({ length: CAMERAS }, (_, n) => ({
    name: `Gate ${n}`,
    host: '127.0.0.1',
    sealedPassword: '',
    labels: { site: 'oslo' },
    contactedAt: new Date(),
  }));
  const cameras = await server.db.camera.createManyAndReturn({ data });
  const shared = { ftp_host: '127.0.0.1', ftp_user: 'cam' };
  await server.api('PATCH', 'variables', {
    label: 'site=oslo',
    set: Object.entries(shared).map(([key, value]) => ({ key, value })),
  });
  const passwords = cameras.map(({ id }) => ({ cameraId: id, key: 'ftp_password', value: id }));
  await measure(`Set ${CAMERAS} values`, () =>
    server.app.get(VariableStore).setForCameras(passwords, server.db),
  );

  const files = Object.entries(starterFiles('media-ftp')).map(([path, bytes]) => ({ path, bytes }));
  const templates = server.app.get(Templates);
  await templates.push({ name: 'bench', role: 'admin' }, { name: 'media-ftp', files });
  const { template, version } = await templates.resolve('media-ftp');
  await measure(`Render media-ftp for ${CAMERAS} cameras, one after another`, async () => {
    for (const camera of cameras) await server.app.get(Rendering).render(camera, { ...version, template });
  });

  const liquid = new Liquid();
  const parsed = files
    .filter(({ path }) => !path.endsWith('.json'))
    .map(({ bytes }) => liquid.parse(bytes.toString()));
  await measure('Baseline: Liquid alone, without database or escaping', () => {
    for (const camera of cameras)
      for (const file of parsed) liquid.renderSync(file, { camera, vars: shared });
  });
} finally {
  await server.stop();
}
