// Rendering one starter for many cameras, as a rollout does, beside Liquid alone on the same files.
import 'reflect-metadata';
import { join } from 'node:path';
import { Liquid } from 'liquidjs';
import { Audit } from '../../apps/server/access/audit.ts';
import { VariableStore } from '../../apps/server/cameras/variables/variable-store.ts';
import { Rendering } from '../../apps/server/templates/rendering.ts';
import { Templates } from '../../apps/server/templates/templates.ts';
import { starterFiles } from '../../apps/server/templates/testing/starters.ts';
import { VersionCache } from '../../apps/server/templates/version-cache.ts';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { createPool, Database } from '../../apps/server/platform/database/database.ts';
import { EmbeddedPostgres } from '../../apps/server/platform/database/embedded-postgres.ts';
import { migrate } from '../../apps/server/platform/database/migrate.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { KeyRing } from '../../apps/server/platform/key-ring.ts';
import { scratchFolder } from '../testing/programs.ts';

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

const scratch = scratchFolder();
const log = new Log('error');
const folder = DataFolder.open(join(scratch.path, 'data'));
const postgres = new EmbeddedPostgres(folder, log);
const pool = createPool(await postgres.start(), log);
try {
  await migrate(pool);
  const db = new Database(pool);
  const { secrets } = await KeyRing.load({}, folder, db);
  const [store, versions] = [new VariableStore(db, secrets), new VersionCache(secrets)];
  const rendering = new Rendering(versions, store);
  const data = Array.from({ length: CAMERAS }, (_, n) => ({
    name: `Gate ${n}`,
    host: '127.0.0.1',
    sealedPassword: '',
    labels: { site: 'oslo' },
    contactedAt: new Date(),
  }));
  const cameras = await db.camera.createManyAndReturn({ data });
  const shared = { ftp_host: '127.0.0.1', ftp_user: 'cam' };
  await db.variable.createMany({
    data: Object.entries(shared).map(([key, value]) => ({
      label: 'site=oslo',
      key,
      sealedValue: secrets.seal(value),
    })),
  });
  const passwords = cameras.map(({ id }) => ({ cameraId: id, key: 'ftp_password', value: id }));
  await measure(`Set ${CAMERAS} values`, () => store.setForCameras('bench', passwords, db));

  const files = Object.entries(starterFiles('media-ftp')).map(([path, bytes]) => ({ path, bytes }));
  const templates = new Templates(db, secrets, versions, store, new Audit(db));
  await templates.push({ name: 'bench', role: 'admin' }, { name: 'media-ftp', files });
  const { template, version } = await templates.resolve('media-ftp');
  await measure(`Render media-ftp for ${CAMERAS} cameras, one after another`, async () => {
    for (const camera of cameras) await rendering.render(camera, { ...version, template });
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
  await pool.end();
  await postgres.stop();
  folder.close();
  scratch.remove();
}
