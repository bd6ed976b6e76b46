import { isIPv4 } from 'node:net';
import type { CameraOptions } from './options.ts';
import { isQuirk, type Quirk } from './quirks.ts';

/** The names are real models; their figures are only plausible. */
const MODELS = [
  { model: 'IB8369A', build: '0102a', auth: 'basic', task: '0.1.0.1', di: 1, do: 1, motion: 5, pir: 0 },
  { model: 'FD9367-HV', build: '0119d', auth: 'digest', task: '0.1.0.2', di: 2, do: 2, motion: 5, pir: 0 },
  { model: 'IP7160', build: '0101b', auth: 'basic', task: '0.1.0.1', di: 1, do: 1, motion: 3, pir: 0 },
  { model: 'IP8160-W', build: '0113b', auth: 'digest', task: '0.1.0.2', di: 1, do: 1, motion: 3, pir: 1 },
  {
    model: 'IP9171-HP(v2)',
    build: '0121c',
    auth: 'digest',
    task: '0.1.0.2',
    di: 4,
    do: 2,
    motion: 5,
    pir: 0,
  },
] as const;

const SITES = [
  { site: 'oslo', timeZone: 'Europe/Oslo' },
  { site: 'lisbon', timeZone: 'Europe/Lisbon' },
  { site: 'taipei', timeZone: 'Asia/Taipei' },
  { site: 'denver', timeZone: 'America/Denver' },
] as const;

/** What a camera is, with every default filled in. */
export interface Profile extends Required<Omit<CameraOptions, 'quirks' | 'folder'>> {
  folder: string | undefined;
  quirks: ReadonlySet<Quirk>;
  model: string;
  firmware: string;
  site: string;
  /** The newest version of task file that it takes, such as `0.1.0.1`. */
  taskVersion: string;
  inputs: Readonly<Record<'di' | 'do' | 'motion' | 'pir', number>>;
}

export function isLoopback(address: string): boolean {
  return address === '::1' || (isIPv4(address) && address.startsWith('127.'));
}

export function profileOf(options: CameraOptions): Profile {
  const { index = 0, host = '127.0.0.1', runner = 'firmware' } = options;
  const [hardware, place] = [MODELS[index % MODELS.length], SITES[index % SITES.length]];
  if (!hardware || !place) throw new Error(`A camera's index is a whole number from 0, not ${index}.`);
  if (!isLoopback(host)) throw new Error(`Virtual cameras listen only on loopback, and ${host} is not.`);
  for (const name of options.quirks ?? ([] as string[])) {
    if (!isQuirk(name)) throw new Error(`There is no quirk "${name}".`);
  }
  const quirks = new Set(options.quirks);
  const { model, build, auth, task, ...inputs } = hardware;
  return {
    index,
    name: options.name ?? `cam-${String(index + 1).padStart(4, '0')}`,
    serial: options.serial ?? `0002D1${(0xa00001 + index).toString(16).toUpperCase()}`,
    model,
    firmware: `${model}-VVTK-${build}`,
    taskVersion: runner === 'edge' ? '0.1.0.2' : task,
    inputs,
    site: place.site,
    timeZone: options.timeZone ?? place.timeZone,
    runner,
    host,
    httpPort: options.httpPort ?? 0,
    ftpPort: options.ftpPort ?? 0,
    https: options.https ?? false,
    delivery: quirks.has('sftp-only') ? 'sftp' : (options.delivery ?? 'ftp'),
    folder: options.folder,
    serveFolder: options.serveFolder ?? false,
    username: options.username ?? 'root',
    password: options.password ?? 'virtual-camera',
    auth: options.auth ?? auth,
    latencyMs: options.latencyMs ?? 0,
    quirks,
    lively: options.lively ?? false,
    calm: options.calm ?? 1,
    seed: options.seed ?? 1,
  };
}
