import { homedir } from 'node:os';
import type { Shell } from '../core/device/system.ts';
import { nodeFiles } from './files.ts';
import { nodeSockets } from './sockets.ts';

export const nodeShell: Shell = {
  files: nodeFiles,
  sockets: nodeSockets,
  after(delayMs, action) {
    const timer = setTimeout(action, Math.ceil(delayMs));
    return () => clearTimeout(timer);
  },
  env: { ...process.env },
  isRoot: process.getuid?.() === 0,
  isLinux: process.platform === 'linux',
  home: homedir,
  print: (text) => process.stdout.write(text),
  warn: (text) => process.stderr.write(text),
};
