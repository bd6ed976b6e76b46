import { runAgent, type RunOptions } from '../core/device/run.ts';
import { keepHeapSmall } from './small-heap.ts';
import { nodeSystem } from './system.ts';

export function runOnNode(options: RunOptions, version: string): Promise<void> {
  keepHeapSmall();
  // A console that has gone away must not take the tasks with it.
  process.stdout.on('error', () => undefined);
  return runAgent(nodeSystem, options, version);
}
