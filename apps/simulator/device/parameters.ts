import type { Profile } from '../profile.ts';
import { zoneOffsetMs } from './device-clock.ts';

const SPARSE_MODELS_LACK = /^(system_timezoneindex|capability_(npir|nvi|protocol_ftp_server))$/;

/** The parameters that `setparam.cgi` may change, as the factory sets them. */
export function factorySettings({ name, quirks, delivery }: Profile): Record<string, string> {
  return {
    system_hostname: quirks.has('sparse-parameters') ? "Kamera ved søndre port, l'entrée" : name,
    network_ftp_enable: quirks.has('ftp-off') || delivery === 'sftp' ? '0' : '1',
    syslog_enableremotelog: '0',
    syslog_serverip: '',
    syslog_serverport: '514',
  };
}

/** The parameters that can only be read. */
export function fixedParameters(profile: Profile, local: Date, ftpPort: number): Record<string, string> {
  const { inputs, timeZone } = profile;
  const standardOffsetMs = Math.min(...[0, 6].map((month) => zoneOffsetMs(timeZone, Date.UTC(2020, month))));
  const all = {
    system_date: local.toISOString().slice(0, 10).replaceAll('-', '/'),
    system_time: local.toISOString().slice(11, 19),
    system_timezoneindex: Math.round((standardOffsetMs / 3_600_000) * 40),
    system_info_modelname: profile.model,
    system_info_serialnumber: profile.serial,
    system_info_firmwareversion: profile.firmware,
    system_info_customlanguage: '',
    network_ftp_port: ftpPort,
    capability_ndi: inputs.di,
    capability_ndo: inputs.do,
    capability_nmotion: inputs.motion,
    capability_npir: inputs.pir,
    capability_nvi: 0,
    capability_nvideoin: 1,
    capability_protocol_ftp_server: profile.delivery === 'sftp' ? 0b11 : 0b01,
    server_i0_type: 'email',
    server_i3_type: 'ns',
  };
  return Object.fromEntries(
    Object.entries(all)
      .filter(([key]) => !(profile.quirks.has('sparse-parameters') && SPARSE_MODELS_LACK.test(key)))
      .map(([key, value]) => [key, String(value)]),
  );
}
