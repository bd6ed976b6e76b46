import type { Command } from 'commander';
import { registerAccess } from './access.ts';
import { registerCameras } from './cameras.ts';
import { registerCheck } from './check.ts';
import { registerLogs } from './logs.ts';
import { registerServe } from './serve.ts';
import { registerSim } from './sim.ts';
import { registerSimulate } from './simulate.ts';

/** In the order that `--help` lists them. */
export const commands: ((program: Command) => void)[] = [
  registerCheck,
  registerSimulate,
  registerServe,
  registerCameras,
  registerLogs,
  registerAccess,
  registerSim,
];
