// `camfleet-edge signal`. Firmware starts it for every input, so it is a small program of its own.
import type { Signal } from '#engine';
import { deliverSignal } from '../core/device/control-socket.ts';
import { stateFolderToSignal } from '../core/device/folders.ts';
import { reasonOf } from '../core/log.ts';
import { parseSignal } from '../core/signals.ts';
import { parseCommandLine, runCommand, UsageError } from './host/command-line.ts';
import { shell } from './host/shell.ts';

function signalFrom([type = '', id = '', status, ...more]: string[]): Signal {
  if (status === undefined || more.length > 0) throw new UsageError('expected: signal TYPE ID STATUS');
  try {
    return parseSignal(type, id, status);
  } catch (error) {
    throw new UsageError(reasonOf(error));
  }
}

runCommand(async ([, ...args]) => {
  const { words, options } = parseCommandLine(args, ['config', 'state-dir']);
  const signal = signalFrom(words);
  const stateDir = stateFolderToSignal(shell, { config: options.config, stateDir: options['state-dir'] });
  await deliverSignal(shell, stateDir, signal);
});
