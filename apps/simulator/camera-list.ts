import type { VirtualCamera } from './virtual-camera.ts';

const COLUMNS: Record<string, (camera: VirtualCamera) => string | number> = {
  name: (camera) => camera.name,
  host: (camera) => camera.host,
  http_port: (camera) => camera.httpPort,
  ftp_port: (camera) => camera.ftpPort,
  username: (camera) => camera.username,
  password: (camera) => camera.password,
  runner: (camera) => camera.runner,
  delivery: (camera) => camera.delivery,
  time_zone: (camera) => camera.timeZone,
  'label.site': (camera) => camera.site,
};

function cell(value: string | number): string {
  const text = String(value);
  return /[",;\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The CSV that `camfleet cameras import` reads. */
export function cameraList(cameras: readonly VirtualCamera[]): string {
  const columns = { ...COLUMNS };
  if (cameras.some(({ access }) => access.https)) columns.https = ({ access }) => String(access.https);
  const rows = cameras.map((camera) => Object.values(columns).map((column) => cell(column(camera))));
  return [Object.keys(columns), ...rows].map((row) => `${row.join(',')}\n`).join('');
}
