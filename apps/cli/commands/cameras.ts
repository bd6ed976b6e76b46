import type { Command } from 'commander';
import { registerAgentConfig } from './agent-config.ts';
import { registerViewing } from './cameras/viewing.ts';

export function registerCameras(program: Command): void {
  const cameras = program.command('cameras').description('keep the list of cameras, and examine them');
  registerViewing(cameras);
  registerAgentConfig(cameras);
}
