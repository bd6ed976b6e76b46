import { AsyncLocalStorage } from 'node:async_hooks';
import { onTestFinished, type TestContext } from 'vitest';

/** While it is in use, every promise of the process is slower. So only concurrent tests use it. */
const concurrentTest = new AsyncLocalStorage<TestContext>();

export function trackTest(run: () => Promise<void>, context: TestContext) {
  if (context.task.concurrent) return concurrentTest.run(context, run);
  stopTracking();
  return run();
}

export function stopTracking() {
  concurrentTest.disable();
}

/** Vitest's own `onTestFinished` cannot tell which of several concurrent tests has called it. */
export function onTestEnd(work: () => void | Promise<void>) {
  (concurrentTest.getStore()?.onTestFinished ?? onTestFinished)(work);
}
