import type { AgentConfig } from '#contracts/agent';
import { encodeUtf8 } from '#task-file';
import type { Host } from './host.ts';
import { localDate, timeOfDay } from './local-time.ts';

/** What `getparam.cgi` tells of the device. A capability that the config does not state is left out. */
export function deviceParameters(
  host: Pick<Host, 'clock' | 'hash'>,
  { camera, device = {} }: AgentConfig,
  version: string,
): Record<string, string> {
  const now = localDate(host.clock, host.clock.epochMs());
  const model = device.model ?? 'camfleet-edge';
  // Not the network card's address, which all agents of a gateway share. 02 marks a made-up MAC.
  const serial =
    device.serial ?? `02${host.hash('sha256', encodeUtf8(camera.id)).slice(0, 10).toUpperCase()}`;
  const parameters: Record<string, string> = {
    system_hostname: camera.name,
    system_date: now.toISOString().slice(0, 10).replace(/-/g, '/'),
    system_time: timeOfDay(now),
    system_info_modelname: model,
    system_info_serialnumber: serial,
    system_info_firmwareversion: device.firmware ?? `${model}-${version}`,
  };
  for (const [input, count] of Object.entries(device.inputs ?? {})) {
    parameters[`capability_n${input}`] = String(count);
  }
  return parameters;
}
