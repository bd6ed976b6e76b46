// A program for the static runtime that plays cases on the engine, and prints their traces.
import { offsetReader } from '#contracts/agent';
import { parseScenario, simulate } from '#engine';
import { runCommand } from '../host/command-line.ts';
import { native } from '../host/native.ts';
import { shell } from '../host/shell.ts';

function evaluates(attempt: () => unknown) {
  try {
    return attempt() === 2;
  } catch {
    return false;
  }
}

runCommand(async ([path]) => {
  const traces = JSON.parse(native.decode(shell.files.read(path!))).map(
    ({ taskFile, scenario, rules }) =>
      simulate(
        [{ name: 'case.xml', bytes: new Uint8Array(native.encode(taskFile)) }],
        parseScenario(scenario),
        offsetReader(rules),
      ).trace,
  );
  const canEvaluate = evaluates(() => globalThis.eval('1 + 1')) || evaluates(() => Function('return 2')());
  shell.print(JSON.stringify({ traces, canEvaluate }));
});
