import type { Command } from 'commander';
import { registerAccess } from './access.ts';
import { registerCameras } from './cameras.ts';
import { registerLogs } from './logs.ts';
import { registerServe } from './serve.ts';
import { registerSim } from './sim.ts';

/** In the order that `--help` lists them. */
export const commands: ((program: Command) => void)[] = [
  registerServe,
  registerCameras,
  registerLogs,
  registerAccess,
  registerSim,
];
