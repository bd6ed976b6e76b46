// The globals of Node that `mqtt` and its dependencies use. This module must be loaded before them.
import { Buffer } from 'buffer';
import type { Cancel } from '../../core/host.ts';
import { after, soon } from './loop.ts';

type Callback = (...args: unknown[]) => void;

const clear = (cancel: Cancel | null | undefined): void => cancel?.();

function setInterval(action: () => void, periodMs: number): Cancel {
  const tick = (): void => {
    cancel = after(periodMs, tick);
    action();
  };
  let cancel = after(periodMs, tick);
  return () => cancel();
}

Object.assign(globalThis, {
  Buffer,
  process: { env: {}, nextTick: (action: Callback, ...args: unknown[]) => soon(() => action(...args)) },
  queueMicrotask: soon,
  setImmediate: (action: Callback, ...args: unknown[]) => after(0, () => action(...args)),
  setTimeout: (action: Callback, delayMs = 0, ...args: unknown[]) => after(delayMs, () => action(...args)),
  setInterval,
  clearTimeout: clear,
  clearInterval: clear,
});

if (!Reflect.has(Array.prototype, 'at')) {
  const value = function (this: unknown[], index: number): unknown {
    return this[index < 0 ? this.length + index : index];
  };
  Object.defineProperty(Array.prototype, 'at', { value, writable: true, configurable: true });
}
