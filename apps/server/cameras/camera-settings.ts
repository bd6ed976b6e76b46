import type { CameraSettings } from '#contracts';
import type { Camera } from '../platform/index.ts';

/** What an operator chooses about a camera, apart from its password. */
export type Settings = Omit<CameraSettings, 'password'> & { labels: Record<string, string> };

export const DEFAULTS: Settings = {
  name: '',
  host: '',
  httpPort: 80,
  https: false,
  legacyTls: false,
  delivery: 'ftp',
  ftpPort: 21,
  username: 'root',
  runner: 'firmware',
  agentPort: null,
  taskDir: null,
  timeZone: 'UTC',
  driftPolicy: 'report',
  labels: {},
};
export const SETTINGS = Object.keys(DEFAULTS) as (keyof Settings)[];

export function settingsOf(camera: Camera): Settings {
  return Object.fromEntries(SETTINGS.map((field) => [field, camera[field]])) as Settings;
}
