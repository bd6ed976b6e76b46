import type { Camera } from '../platform/index.ts';

/**
 * What a template reads as `camera.…`. A fact that is not known yet is absent. A new one also belongs in the
 * database function `check_camera`, by a migration.
 */
export interface CameraFacts {
  name: string;
  host: string;
  http_port: number;
  time_zone: string;
  runner: string;
  serial: string | undefined;
  model: string | undefined;
  firmware: string | undefined;
  labels: Record<string, string>;
}

export function factsOf(camera: Camera): CameraFacts {
  return {
    name: camera.name,
    host: camera.host,
    http_port: camera.httpPort,
    time_zone: camera.timeZone,
    runner: camera.runner,
    serial: camera.serial ?? undefined,
    model: camera.model ?? undefined,
    firmware: camera.firmware ?? undefined,
    labels: camera.labels as Record<string, string>,
  };
}

/** For checking a template without a camera. */
export const SAMPLE_FACTS: CameraFacts = {
  name: 'camera',
  host: '127.0.0.1',
  http_port: 80,
  time_zone: 'UTC',
  runner: 'firmware',
  serial: '000000000000',
  model: 'model',
  firmware: 'firmware',
  labels: {},
};
