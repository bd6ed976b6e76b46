#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import type { Signal } from '#engine';
import manifest from '../../package.json' with { type: 'json' };
import { stateFolderToSignal } from './core/device/folders.ts';
import type { RunOptions } from './core/device/run.ts';
import { parseSignal, reasonOf } from './core/index.ts';
import { sendSignal } from './node/control-socket.ts';
import { nodeShell } from './node/shell.ts';

const program = new Command('camfleet-edge')
  .description('Runs event task files on a device, and reports to camfleet')
  .version(manifest.version)
  .exitOverride();

program
  .command('run')
  .description('run the task folder, with or without a broker, until stopped')
  .requiredOption('--config <file>', 'the file that "camfleet cameras agent-config" prints')
  .option('--task-dir <folder>', 'where the task files are')
  .option('--state-dir <folder>', 'where the spool and the control socket are kept')
  .option('--verbose', 'also print every input, firing, start and exit')
  .action(async (options: RunOptions) => {
    const { runOnNode } = await import('./node/run.ts');
    await runOnNode(options, manifest.version);
  });

program
  .command('signal')
  .description('tell the running agent of an input, such as: di 0 trigger')
  .argument('<type>', 'di, do, motion or visignal, or a type of later firmware')
  .argument('<id>', 'which one, from 0')
  .argument('<status>', 'trigger or normal; for visignal, loss')
  .option('--config <file>', "the agent's config file, if that names its state folder")
  .option('--state-dir <folder>', "the agent's state folder")
  .action(async (type: string, id: string, status: string, options: Partial<RunOptions>) => {
    const signal = signalFrom(type, id, status);
    await sendSignal(stateFolderToSignal(nodeShell, options), signal);
  });

program
  .command('install-commands')
  .description("write the programs of the vendor's guide, such as ftpmput and smtpclient, into a folder")
  .argument('<folder>', 'it is created if need be')
  .option(
    '--config <file>',
    'the config file of the agent that they are to use, if that names its state folder',
  )
  .option('--state-dir <folder>', "that agent's state folder")
  .action(async (folder: string, options: Partial<RunOptions>) => {
    const { installCommands } = await import('./commands/install.ts');
    installCommands(folder, options);
  });

function signalFrom(type: string, id: string, status: string): Signal {
  try {
    return parseSignal(type, id, status);
  } catch (error) {
    return program.error(`error: ${reasonOf(error)}`);
  }
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  console.error(`error: ${reasonOf(error)}`);
  process.exit(1);
}
// A daemon that a task left running may still hold one of our pipes.
process.exit(0);
