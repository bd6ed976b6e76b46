/** What a camera tells of itself. Whatever it does not tell is null or absent. */
export interface CameraIdentity {
  serial: string | null;
  model: string | null;
  firmware: string | null;
  capabilities: { di?: number; do?: number; motion?: number; pir?: number; vi?: number; videoIn?: number };
  /** `server_iN_type` by N. Network storage is `ns` (guide §5.5). */
  serverTypes?: Record<number, string>;
  /** Local wall time, such as `2017-06-12T10:00:00`. */
  clock: string | null;
  /** About 40 for each hour east of UTC. */
  timeZoneIndex: number | null;
  ftpEnabled: boolean | null;
  sftpSupported: boolean | null;
}

/** Whole groups where models differ in their keys: naming one unknown key can spoil the reply. */
export const IDENTITY_KEYS = [
  'system_info',
  'system_date',
  'system_time',
  'system_timezoneindex',
  'capability',
  'network_ftp',
  'server',
];

const CAPABILITY_KEYS = {
  di: 'capability_ndi',
  do: 'capability_ndo',
  motion: 'capability_nmotion',
  pir: 'capability_npir',
  vi: 'capability_nvi',
  videoIn: 'capability_nvideoin',
};

const SFTP_BIT = 0b10;

export function identityFrom(values: Record<string, string>): CameraIdentity {
  const text = (key: string): string | null => {
    const value = values[key]?.replace(/\p{Cc}/gu, '').trim() ?? '';
    return value === '' ? null : value;
  };
  const integer = (key: string): number | null =>
    /^[+-]?\d{1,9}$/.test(text(key) ?? '') ? Number(text(key)) : null;

  const ftp = integer('network_ftp_enable');
  const fileServers = integer('capability_protocol_ftp_server');
  const servers = Object.keys(values).flatMap((key) => {
    const index = /^server_i(\d{1,3})_type$/.exec(key)?.[1];
    return index === undefined ? [] : [[Number(index), text(key)?.slice(0, 32) ?? ''] as const];
  });
  return {
    serial: text('system_info_serialnumber'),
    model: text('system_info_modelname'),
    firmware: text('system_info_firmwareversion'),
    capabilities: Object.fromEntries(
      Object.entries(CAPABILITY_KEYS).flatMap(([name, key]) => {
        const count = integer(key);
        return count === null || count < 0 ? [] : [[name, count]];
      }),
    ),
    ...(servers.length > 0 && { serverTypes: Object.fromEntries(servers) }),
    clock: wallTime(text('system_date') ?? '', text('system_time') ?? ''),
    timeZoneIndex: integer('system_timezoneindex'),
    ftpEnabled: ftp === null ? null : ftp !== 0,
    sftpSupported: fileServers === null ? null : (fileServers & SFTP_BIT) !== 0,
  };
}

function wallTime(date: string, time: string): string | null {
  const clock = `${date.replaceAll('/', '-')}T${time}`;
  return /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/.test(clock) && !Number.isNaN(Date.parse(clock)) ? clock : null;
}
