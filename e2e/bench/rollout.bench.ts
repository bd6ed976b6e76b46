// A first rollout of one task file, beside the parallel curl script that it replaces.
// CAMERAS=200,1000,10000 chooses the sizes; BASELINE=0 leaves curl out.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { TASK_DIR } from '#camera-client';
import { taskFile } from '../testing/fleet.ts';
import { CAMFLEET, eventually, freePort, launch, scratchFolder } from '../testing/programs.ts';
import { startServerProcess } from '../testing/server-process.ts';

const SIZES = (process.env.CAMERAS ?? '200,1000').split(',').map(Number);
const LATENCY_MS = 20;
/** Each camera holds two sockets open, and a process may have only so many. */
const CAMERAS_PER_PROCESS = 5000;

const CURL_SCRIPT = `set -e
login=root:virtual-camera folder="ftp://$1:$3/%2F${TASK_DIR.slice(1)}" cgi="http://$1:$2/cgi-bin/admin"
curl -sf -u $login "$folder/" >/dev/null
curl -sf -u $login -T task.xml "$folder/task.xml"
curl -sf -u $login "$folder/task.xml" | cmp - task.xml
curl -sf --anyauth -u $login "$cgi/eventtask.cgi?method=reload" >/dev/null
curl -sf --anyauth -u $login "$cgi/syslog.cgi" | grep -q 'reload config file'
`;

/** Of the process and its children, living or ended. */
function cpuSeconds(pid: number, withChildren = true): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').map(Number);
    const own = fields.slice(11, withChildren ? 15 : 13).reduce((sum, ticks) => sum + ticks) / 100;
    if (!withChildren) return own;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return children.reduce((sum, child) => sum + cpuSeconds(Number(child)), own);
  } catch {
    return 0;
  }
}

interface SimulatedFleet {
  list: string;
  pids: number[];
}

async function withFleet<T>(count: number, folder: string, work: (fleet: SimulatedFleet) => Promise<T>) {
  const port = await freePort();
  const parts = Array.from({ length: Math.ceil(count / CAMERAS_PER_PROCESS) }, (_, part) => {
    const first = part * CAMERAS_PER_PROCESS;
    const list = join(folder, `part-${part}.csv`);
    const range = ['--first-index', first, '--count', Math.min(CAMERAS_PER_PROCESS, count - first)];
    const flags = [...range, '--latency', LATENCY_MS, '--list', list, '--own-addresses', '--base-port', port];
    return { list, simulator: launch(CAMFLEET, ['sim', ...flags.map(String)]) };
  });
  try {
    await Promise.all(parts.map(({ simulator }) => simulator.printed(/to stop/, 600_000)));
    const list = join(folder, 'cameras.csv');
    const texts = parts.map((part) => readFileSync(part.list, 'utf8'));
    writeFileSync(list, texts.map((text, part) => (part === 0 ? text : text.replace(/.*\n/, ''))).join(''));
    return await work({ list, pids: parts.map(({ simulator }) => simulator.child.pid!) });
  } finally {
    await Promise.all(parts.map(({ simulator }) => simulator.stop('SIGKILL')));
  }
}

async function timeCurl(folder: string, list: string) {
  const rows = readFileSync(list, 'utf8').trim().split('\n').slice(1);
  const input = rows.map((row) => `${row.split(',').slice(1, 4).join(' ')}\n`).join('');
  const start = performance.now();
  const env = { no_proxy: '*' };
  const { code, stderr } = await launch('xargs', ['-P64', '-L1', 'sh', 'deploy.sh'], {
    cwd: folder,
    input,
    env,
  }).finished;
  if (code !== 0) throw new Error(`The curl script failed: ${stderr}`);
  return (performance.now() - start) / 1000;
}

async function timeCamfleet(folder: string, count: number, fleet: SimulatedFleet) {
  const dataDir = join(folder, 'data');
  const server = await startServerProcess(dataDir, {
    env: { NODE_OPTIONS: process.env.SERVER_NODE_OPTIONS },
  });
  try {
    await server.json('cameras', 'import', fleet.list);
    await server.json('templates', 'push', join(folder, 'task.xml'), '--name', 'bench');
    await eventually(async () => {
      await new Promise((resolve) => setTimeout(resolve, count / 2));
      if ((await server.api('GET', 'cameras?select=state%3Dnew')).items.length > 0)
        throw new Error('Still enrolling.');
    }, 1_200_000);

    const pid = server.process.child.pid!;
    const postgres = Number.parseInt(readFileSync(join(dataDir, 'postgres/18/postmaster.pid'), 'utf8'));
    const cpu = () => [
      cpuSeconds(pid, false),
      cpuSeconds(postgres),
      fleet.pids.reduce((sum, each) => sum + cpuSeconds(each), 0),
    ];
    const [cpuBefore, start] = [cpu(), performance.now()];
    const { counts } = await server.json('rollout', 'start', 'bench', '--all', '--wait');
    const seconds = (performance.now() - start) / 1000;
    if (counts.succeeded !== count) throw new Error(`Deployed to only ${counts.succeeded} cameras.`);
    return {
      seconds,
      cpuMs: cpu().map((after, index) => ((1000 * (after - cpuBefore[index]!)) / count).toFixed(1)),
      peakMb: (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) * 1024) / 1e6,
    };
  } finally {
    await server.stop();
  }
}

const rows = [];
for (const count of SIZES) {
  const { path: folder, remove } = scratchFolder();
  try {
    writeFileSync(join(folder, 'task.xml'), taskFile('/usr/bin/logger -t input "Input 0 is active"'));
    writeFileSync(join(folder, 'deploy.sh'), CURL_SCRIPT);
    const load = loadavg()[0]!.toFixed(1);
    const curl =
      process.env.BASELINE === '0'
        ? NaN
        : await withFleet(count, folder, ({ list }) => timeCurl(folder, list));
    const ours = await withFleet(count, folder, (fleet) => timeCamfleet(folder, count, fleet));
    rows.push({
      cameras: count,
      'curl, s': curl.toFixed(1),
      'camfleet, s': ours.seconds.toFixed(1),
      'times as fast': (curl / ours.seconds).toFixed(2),
      'CPU ms per camera: server, database, simulator': ours.cpuMs.join(', '),
      'server peak, MB': Math.round(ours.peakMb),
      'load before': load,
    });
  } finally {
    remove();
  }
}
console.table(rows);
console.log('Targets: as fast as curl at 200, twice as fast at 1,000, linear to 10,000, and under 500 MB.');
