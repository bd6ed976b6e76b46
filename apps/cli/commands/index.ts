import type { Command } from 'commander';
import { registerAccess } from './access.ts';
import { registerBackup } from './backup.ts';
import { registerCameras } from './cameras.ts';
import { registerCheck } from './check.ts';
import { registerDemo } from './demo.ts';
import { registerExplain } from './explain.ts';
import { registerKey } from './key.ts';
import { registerLogs } from './logs.ts';
import { registerOpenApi } from './openapi.ts';
import { registerPlan } from './plan.ts';
import { registerRollout } from './rollout.ts';
import { registerServe } from './serve.ts';
import { registerSim } from './sim.ts';
import { registerSimulate } from './simulate.ts';
import { registerTemplates } from './templates.ts';
import { registerUsers } from './users.ts';
import { registerVariables } from './variables.ts';
import { registerWebhooks } from './webhooks.ts';

/** In the order that `--help` lists them. */
export const commands: ((program: Command) => void)[] = [
  registerCheck,
  registerSimulate,
  registerServe,
  registerCameras,
  registerTemplates,
  registerVariables,
  registerPlan,
  registerRollout,
  registerLogs,
  registerExplain,
  registerWebhooks,
  registerUsers,
  registerAccess,
  registerKey,
  registerOpenApi,
  registerBackup,
  registerSim,
  registerDemo,
];
