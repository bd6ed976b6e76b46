import type { Shell } from '../../core/device/system.ts';
import { utf8 } from './bytes.ts';
import { writeAll } from './descriptors.ts';
import { files } from './files.ts';
import { after } from './loop.ts';
import { native } from './native.ts';
import { localSockets } from './socket.ts';

const env: Record<string, string | undefined> = {};
for (const entry of native.environment) {
  const sign = entry.indexOf('=');
  if (sign > 0) env[entry.slice(0, sign)] = entry.slice(sign + 1);
}

function show(fd: number, text: string): void {
  try {
    writeAll(fd, utf8(text));
  } catch {
    // There is nowhere left to say it.
  }
}

export const shell: Shell = {
  files,
  sockets: localSockets,
  after,
  env,
  isRoot: native.uid === 0,
  isLinux: true,
  home: () => env.HOME ?? native.home(),
  print: (text) => show(1, text),
  warn: (text) => show(2, text),
};
