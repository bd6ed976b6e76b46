import { expect, test } from 'vitest';
import { Processes } from './processes.ts';

/** The system refuses every start, as it does with a closed folder in the PATH. Root could not be shown one. */
function refusedStart(program: string) {
  const denied = Object.assign(new Error('permission denied'), { code: 'EACCES' });
  const system = {
    random: Math.random,
    start: (_argv, _env, events) => void queueMicrotask(() => events.failed(denied)),
    files: {
      stat(path: string) {
        if (path !== '/bin/not-executable') throw denied;
      },
    },
  };
  const processes = new Processes(system, undefined, () => ({ PATH: '/closed:/bin' }));
  return new Promise((exit) => processes.spawn([program], { output() {}, exit }));
}

test.each([
  ['missing', 127, 'there is no such program'],
  ['not-executable', 126, 'permission denied (is it executable?)'],
  ['/closed/program', 126, 'permission denied (is it executable?)'],
])('with a closed folder in the PATH, %s ends with %i', async (program, exitCode, failure) => {
  expect(await refusedStart(program)).toEqual({ exitCode, failure });
});
