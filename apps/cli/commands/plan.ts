import type { Command } from 'commander';
import { Api } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { printJson } from '../output.ts';
import { fetchPlan, printPlan } from './rollout/planning.ts';
import { addTargetOptions, targetNames, toRequest, type TargetOptions } from './rollout/target-options.ts';

async function plan(
  template: string | undefined,
  options: TargetOptions & { json?: boolean },
): Promise<void> {
  const request = { ...toRequest(options), template };
  const api = Api.connect();
  const result = await fetchPlan(api, request, await targetNames(api, request));
  if (options.json) printJson(result);
  else printPlan(result);
  if (result.cameras.some(({ reason }) => reason !== null)) process.exitCode = EXIT_FAILED;
}

export function registerPlan(program: Command): void {
  const command = program
    .command('plan')
    .description('show what a rollout would do to each camera, and change nothing')
    .argument('[template]', 'without it: what a repair would do');
  addTargetOptions(command).option('--json').action(plan);
}
