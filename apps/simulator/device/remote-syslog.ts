import { createSocket } from 'node:dgram';
import { isIPv4 } from 'node:net';
import { LOG_LEVELS } from '#contracts/agent';
import { isLoopback } from '../profile.ts';
import { stampOf, type LogMessage } from './device-log.ts';

const USER_FACILITY = 8;

/** Sends a line over UDP from the camera's own address, if its settings name a receiver on loopback. */
export function sendRemoteSyslog(
  settings: Readonly<Record<string, string>>,
  from: string,
  local: Date,
  { level, tag, message }: LogMessage,
): void {
  const { syslog_enableremotelog: enabled, syslog_serverip: to = '' } = settings;
  const port = Number(settings.syslog_serverport);
  if (
    enabled !== '1' ||
    !isIPv4(to) ||
    !isLoopback(to) ||
    !Number.isInteger(port) ||
    port < 1 ||
    port > 65535
  )
    return;
  const line = `<${USER_FACILITY + LOG_LEVELS.indexOf(level)}>${stampOf(local)} ${tag}: ${message}`;
  const socket = createSocket('udp4').on('error', () => socket.close());
  socket.bind(0, from, () => socket.send(line, port, to, () => socket.close()));
}
