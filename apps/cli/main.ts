#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { commands } from './commands/index.ts';
import { EXIT_USAGE, reportFailure } from './exit.ts';

const program = new Command('camfleet')
  .description('Manage the event tasks of many VIVOTEK cameras from one place.')
  .version(manifest.version)
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

for (const register of commands) register(program);

// A reader such as `head` may leave early; that is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  else process.exitCode = reportFailure(error, process.argv.includes('--json'));
}
