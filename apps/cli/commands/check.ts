import type { Command } from 'commander';
import type { CheckFlags } from './check/run.ts';

export function registerCheck(program: Command): void {
  program
    .command('check')
    .description('Find the mistakes in task files, scripts and media confs, offline')
    .argument('<path...>', 'files or folders, checked together as one camera would hold them')
    .option('--fix', 'fix the mistakes that have only one possible correction, in the files')
    .option(
      '--camera <name>',
      'ask this camera, through the server, for its version, inputs and network storage',
    )
    .option('--capabilities <list>', 'what the model has, such as di=1,do=1,motion=3 (also pir, vi, videoIn)')
    .option(
      '--supported-version <version>',
      "the camera's supported task version, such as 0101 or 0.1.0.1 (default: 0102)",
    )
    .option('--media-space <kb>', "the camera's free media space (default: 16384)")
    .option('--snapshot-size <kb>', 'the size of one snapshot (default: 200)')
    .option('--strict', 'exit with 1 on warnings too')
    .option('--json', 'print the findings as JSON')
    .action(async (paths: string[], flags: CheckFlags) => {
      const { runCheck } = await import('./check/run.ts');
      await runCheck(paths, flags);
    });
}
