import { setFlagsFromString } from 'node:v8';
import { runAgent, type RunOptions } from '../core/device/run.ts';
import { nodeSystem } from './system.ts';

export function runOnNode(options: RunOptions, version: string): Promise<void> {
  // Left alone, V8 answers a busy spell by growing its heap by tens of megabytes.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  // A console that has gone away must not take the tasks with it.
  process.stdout.on('error', () => undefined);
  return runAgent(nodeSystem, options, version);
}
