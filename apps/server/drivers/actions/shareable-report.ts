import type { CameraIdentity } from '#camera-client';
import type { Diagnosis, DoctorCheck } from '#contracts';
import manifest from '../../../../package.json' with { type: 'json' };
import type { Camera } from '../../platform/index.ts';

/** A camera's own answers, which errors quote, may name other addresses than the stored one. */
const TELLING: [RegExp, string][] = [
  [/\bhttps?:\/\/[^\s"]+/gi, '<url>'],
  [/\b(?:[\dA-F]{2}:){5,}[\dA-F]{2}\b|SHA256:[\w+/=]+/gi, '<fingerprint>'],
  [/(?<!manager )\b\d{1,3}(?:[.,]\d{1,3}){3}\b/g, '<address>'],
];

function whole(text: string): RegExp {
  const literal = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`(?<![\\p{L}\\p{N}])${literal}(?![\\p{L}\\p{N}])`, 'giu');
}

/** The checks without what would tell whose camera this is, or how to get into it. */
export function shareableReport(
  camera: Camera,
  identity: CameraIdentity | undefined,
  taskVersion: string | undefined,
  checks: readonly DoctorCheck[],
): Diagnosis['report'] {
  const { runner, delivery, https, legacyTls, host, username } = camera;
  const serials = [camera.serial, identity?.serial].flatMap((serial) => serial ?? []);
  const masks: [RegExp, string][] = [
    ...TELLING,
    [whole(host), '<address>'],
    ...serials.map((serial): [RegExp, string] => [whole(serial), '<serial>']),
    ...(username === 'root' ? [] : [[whole(username), '<user>'] satisfies [RegExp, string]]),
  ];
  const mask = (text: string): string => masks.reduce((rest, [what, by]) => rest.replace(what, by), text);
  return {
    format: 1,
    camfleet: manifest.version,
    camera: {
      model: identity?.model ?? camera.model,
      firmware: identity?.firmware ?? camera.firmware,
      capabilities: identity?.capabilities ?? {},
      taskVersion: taskVersion ?? camera.taskVersion,
      ...{ runner, delivery, https, legacyTls },
    },
    checks: checks.map((check) => ({ ...check, detail: mask(check.detail) })),
  };
}
