import { offsetReader, type AgentConfig } from '#contracts/agent';
import type { CameraZone } from '../../core/device/system.ts';
import { files, isFile } from './files.ts';
import { native } from './native.ts';
import { shell } from './shell.ts';

/** Where uClibc, which most cameras have, keeps the device's zone. */
const UCLIBC_ZONE = '/etc/TZ';

const libcOffsetMs = (epochMs: number): number => native.utcOffsetSeconds(Math.floor(epochMs / 1000)) * 1000;

/** A `TZ` that needs no zone files. POSIX counts westwards. */
function fixedZone(offsetMs: number): string {
  const clock = new Date(Math.abs(offsetMs)).toISOString().slice(11, 16);
  return `<${offsetMs < 0 ? '-' : '+'}${clock.replace(':', '')}>${offsetMs > 0 ? '-' : ''}${clock}`;
}

/** The config's rules come before the device's zone files, which are as old as its firmware. */
export function cameraZone({ timeZone, timeZoneRules }: AgentConfig['camera']): CameraZone {
  if (!timeZone) {
    if (!shell.env.TZ && isFile(UCLIBC_ZONE)) native.useZone(files.readLatin1(UCLIBC_ZONE).trim());
    return { utcOffsetMs: libcOffsetMs, variable: () => undefined };
  }
  if (timeZone === 'UTC') return { utcOffsetMs: () => 0, variable: () => 'UTC0' };

  const file = `/usr/share/zoneinfo/${timeZone}`;
  const hasFile = /^[A-Z][\w+/-]*$/.test(timeZone) && isFile(file);
  if (timeZoneRules?.zone === timeZone) {
    const utcOffsetMs = offsetReader(timeZoneRules);
    return { utcOffsetMs, variable: () => (hasFile ? timeZone : fixedZone(utcOffsetMs(Date.now()))) };
  }
  if (!hasFile) {
    throw new Error(
      `"${timeZone}" is not an IANA time zone that this device knows, and camera.timeZoneRules does not ` +
        'describe it. "camfleet cameras agent-config NAME" prints a config with the rules',
    );
  }
  native.useZone(file);
  return { utcOffsetMs: libcOffsetMs, variable: () => timeZone };
}
