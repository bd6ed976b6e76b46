import type { Command } from 'commander';
import type { SimulateFlags } from './simulate/run.ts';

export function registerSimulate(program: Command): void {
  program
    .command('simulate')
    .description('Show what task files will do, in virtual time; nothing is executed')
    .argument('<path...>', 'task files or folders, run together as one camera would')
    .option(
      '--scenario <file>',
      "a JSON file of inputs and expectations; without one, the coming week's windows are shown",
    )
    .option('--explain <event>', 'say why an event (ID or FILE:ID) did or did not run; needs --at')
    .option('--at <time>', 'seconds from the start, 08:30:00, or 2026-03-02T08:30:00')
    .option(
      '--against <path>',
      'show how the behaviour differs from this older file or folder; may be repeated',
      (path: string, paths?: string[]) => [...(paths ?? []), path],
    )
    .option('--start <time>', 'without a scenario: when the week begins (default: now)')
    .option('--time-zone <name>', "without a scenario: the camera's time zone (default: this machine's)")
    .option('--supported-version <version>', "the camera's supported task version (default: 0102)")
    .option('--json', 'print the result as JSON')
    .action(async (paths: string[], flags: SimulateFlags) => {
      const { runSimulate } = await import('./simulate/run.ts');
      await runSimulate(paths, flags);
    });
}
