import { AsyncLocalStorage } from 'node:async_hooks';
import type { TestContext } from 'vitest';

export const runningTest = new AsyncLocalStorage<TestContext>();

/** Vitest's own `onTestFinished` cannot tell which of several concurrent tests has called it. */
export function onTestEnd(work: () => void | Promise<void>) {
  runningTest.getStore()!.onTestFinished(work);
}
