import { en } from 'zod/locales';
import { commandSettingsSchema, type CommandSettings } from '#contracts/agent';
import { folderInConfig, readConfigJson } from '../core/device/config-json.ts';
import type { Shell } from '../core/device/system.ts';

/** The config file's keys for the guide's programs. Folders in the result are absolute. */
export function readCommandSettings(shell: Shell, path: string): CommandSettings {
  // The first reading of the file has given any warning.
  const json = readConfigJson({ ...shell, warn: () => undefined }, path) as object;
  if (!['paths', 'outputs', 'media'].some((key) => key in json)) return {};
  const result = commandSettingsSchema().safeParse(json, { error: en().localeError });
  const faults = result.success
    ? faultsOf(result.data)
    : result.error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`);
  if (!result.success || faults.length > 0)
    throw new Error([`The config file ${path} is not valid:`, ...faults].join('\n  '));

  const absolute = (folder: string): string => folderInConfig(shell, path, folder);
  const { paths: { ramdisk, log, storage = {} } = {}, outputs, media } = result.data;
  return {
    paths: {
      ramdisk: ramdisk && absolute(ramdisk),
      log: log && absolute(log),
      storage: Object.fromEntries(Object.entries(storage).map(([n, folder]) => [n, absolute(folder)])),
    },
    outputs,
    media: media?.ffmpeg?.includes('/') ? { ...media, ffmpeg: absolute(media.ffmpeg) } : media,
  };
}

function isUrl(text: string, scheme: RegExp): boolean {
  return scheme.test(text) && URL.canParse(text);
}

function faultsOf({ outputs = {}, media }: CommandSettings): string[] {
  const faults: string[] = [];
  for (const [index, { on, off, url }] of Object.entries(outputs)) {
    if (!on !== !off || (on && url)) faults.push(`outputs.${index}: expected both "on" and "off", or "url"`);
    if (url && !isUrl(url, /^https?:\/\//i)) faults.push(`outputs.${index}.url: expected http://HOST:PORT`);
  }
  for (const number of [1, 2] as const) {
    const url = media?.streams[number]?.url;
    if (url && !url.startsWith('/dev/') && !isUrl(url, /^(rtsp|http)s?:\/\//i)) {
      faults.push(
        `media.streams.${number}.url: expected rtsp://HOST/PATH, the same with rtsps, http or https, or /dev/videoN`,
      );
    }
  }
  media?.motion?.windows.forEach(({ x = 0, y = 0, width = 0, height = 0 }, index) => {
    if (x + width > 100 || y + height > 100)
      faults.push(`media.motion.windows.${index}: reaches beyond the picture, which is 100 by 100`);
  });
  return faults;
}
