import type { Command } from 'commander';
import { registerAgentConfig } from './agent-config.ts';
import { registerAdoption } from './cameras/adoption.ts';
import { registerCare } from './cameras/care.ts';
import { registerDiscovery } from './cameras/discovery.ts';
import { registerEditing } from './cameras/editing.ts';
import { registerLists } from './cameras/lists.ts';
import { registerProbing } from './cameras/probing.ts';
import { registerRepair } from './cameras/repair.ts';
import { registerViewing } from './cameras/viewing.ts';
import { registerDeploymentCommands } from './deployments.ts';

export function registerCameras(program: Command): void {
  const cameras = program.command('cameras').description('add, change and check cameras');
  registerViewing(cameras);
  registerLists(cameras);
  registerEditing(cameras);
  registerDiscovery(cameras);
  registerProbing(cameras);
  registerCare(cameras);
  registerAdoption(cameras);
  registerDeploymentCommands(cameras);
  registerRepair(cameras);
  registerAgentConfig(cameras);
}
