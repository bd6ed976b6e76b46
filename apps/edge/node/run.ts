import { runAgent, type RunOptions } from '../core/device/run.ts';
import { readCommandSettings } from '../supplement/settings.ts';
import { FirmwareSupplement } from '../supplement/supplement.ts';
import { keepHeapSmall } from './small-heap.ts';
import { nodeSystem } from './system.ts';

export function runOnNode(options: RunOptions, version: string): Promise<void> {
  keepHeapSmall();
  // A console that has gone away must not take the tasks with it.
  process.stdout.on('error', () => undefined);
  return runAgent(nodeSystem, options, version, (config, stateDir) => {
    const settings = readCommandSettings(nodeSystem, options.config);
    return new FirmwareSupplement(nodeSystem, { ...config, ...settings }, stateDir);
  });
}
