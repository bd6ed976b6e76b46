// The static agent's program for every command but `signal`.
import manifest from '../../../package.json' with { type: 'json' };
import { runAgent } from '../core/device/run.ts';
import { parseCommandLine, runCommand, USAGE, UsageError } from './host/command-line.ts';
import { system } from './host/system.ts';

runCommand(async ([command, ...args]) => {
  if (command === '--version' || command === '-V') return system.print(`${manifest.version}\n`);
  if (command !== 'run') {
    throw new UsageError(`${command ? `unknown command '${command}'` : 'no command'}\n\n${USAGE}`);
  }
  const { words, options } = parseCommandLine(args, ['config', 'task-dir', 'state-dir'], ['verbose']);
  const { config, 'task-dir': taskDir, 'state-dir': stateDir } = options;
  if (words.length > 0) throw new UsageError("too many arguments for 'run'");
  if (config === undefined) throw new UsageError("required option '--config <file>' not specified");
  await runAgent(system, { config, taskDir, stateDir, verbose: 'verbose' in options }, manifest.version);
});
