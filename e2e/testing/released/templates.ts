// The templates and values that a released server is given, and the bytes that they must become on a camera.
import { taskFile } from '../fleet.ts';

export const SECRETS = { group: 'secret-of-oslo', camera: 'secret-of-gate' };

/** `gate` has its own values. The other cameras that use variables have those of `site=oslo`. */
export const valuesOf = (camera: string) =>
  camera === 'gate'
    ? { zone: 'east', door_code: SECRETS.camera }
    : { zone: 'west', door_code: SECRETS.group };

const script = (words: string) => `#!/bin/sh\n/usr/bin/logger ${words}\n`;
const NOTIFY = { 'shared/notify.sh': script('notify "$1"') };

/** The versions of each template, from 1. */
export const TEMPLATES = {
  door: [
    {
      'door.xml': taskFile('/mnt/flash/door/open.sh {{ vars.zone }}'),
      'door-old.xml': taskFile('/usr/bin/logger old'),
      'door/open.sh': `${script('door-1')}CODE={{ vars.door_code }}\n`,
    },
    {
      'door.xml': taskFile('/mnt/flash/door/open.sh {{ vars.zone }} {{ camera.name }}'),
      'door-new.xml': taskFile('/usr/bin/logger new'),
      'door/open.sh': `${script('door-2')}CODE={{ vars.door_code }}\n`,
    },
  ],
  siren: [1, 2].map((version) => ({
    'siren.xml': taskFile(`/mnt/flash/siren.sh {{ vars.zone }} ${version}`),
    'siren.sh': `${script(`siren-${version}`)}CODE={{ vars.door_code }}\n`,
  })),
  // These two share a script.
  bell: [{ 'bell.xml': taskFile('/mnt/flash/shared/notify.sh bell'), ...NOTIFY }],
  chime: [{ 'chime.xml': taskFile('/mnt/flash/shared/notify.sh chime'), ...NOTIFY }],
  // These two have task files of the same name.
  north: [{ 'watch.xml': taskFile('/usr/bin/logger north') }],
  south: [{ 'watch.xml': taskFile('/usr/bin/logger south') }],
  // For real agents, which start its process.
  echo: [1, 2].map((version) => ({ 'echo.xml': taskFile(`/bin/echo echo-${version}`) })),
};

/** What someone put on a camera before camfleet came, to be adopted. */
export const HANDMADE = {
  'handmade.xml': taskFile('/mnt/flash/handmade.sh'),
  'handmade.sh': script('handmade'),
};

/** A version's files for one camera. No value here needs escaping, so this does without the server's renderer. */
export function rendered(template: keyof typeof TEMPLATES, version: number, camera: string) {
  const values = { ...valuesOf(camera), name: camera };
  return Object.fromEntries(
    Object.entries(TEMPLATES[template][version - 1]).map(([path, text]) => [
      path,
      text.replace(/\{\{ \w+\.(\w+) \}\}/g, (_, key) => values[key]),
    ]),
  );
}
