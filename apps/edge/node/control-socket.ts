import type { Signal } from '#engine';
import { deliverSignal } from '../core/device/control-socket.ts';
import { nodeShell } from './shell.ts';

/** Resolves once the agent on that folder, of either build, has acted on the signal. */
export function sendSignal(stateDir: string, signal: Signal): Promise<void> {
  return deliverSignal(nodeShell, stateDir, signal);
}
