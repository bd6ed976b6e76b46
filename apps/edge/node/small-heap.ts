import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const CHECK_MS = 500;
const GARBAGE_BYTES = 1536 * 1024;

/** Left alone, V8 answers a busy spell by growing by tens of megabytes. */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  // The compilers' own code and work space take 10 MiB, and the agent's time goes to system calls.
  for (const compiler of ['turbofan', 'maglev', 'sparkplug']) setFlagsFromString(`--no-${compiler}`);
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;

  // What a process leaves behind lives long enough to grow old, and V8 lets megabytes of that pile up.
  let liveBytes = 0;
  setInterval(() => {
    if (getHeapStatistics().used_heap_size < liveBytes + GARBAGE_BYTES) return;
    collect();
    liveBytes = getHeapStatistics().used_heap_size;
  }, CHECK_MS).unref();
}
