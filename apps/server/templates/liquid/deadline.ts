const MAX_MILLISECONDS = 2000;

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * One deadline serves all the files of a template. It counts the processor's time, so that a busy machine
 * does not fail a sound template. The clock is asked first because it is cheaper to read.
 */
export function renderingDeadline(): { hasPassed: () => boolean } {
  const [byClock, byProcessor] = [performance.now() + MAX_MILLISECONDS, processorMs() + MAX_MILLISECONDS];
  return { hasPassed: () => performance.now() > byClock && processorMs() > byProcessor };
}
