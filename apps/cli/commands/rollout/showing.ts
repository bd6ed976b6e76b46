import type { Command } from 'commander';
import type { Rollout } from '#contracts';
import type { Api } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { print, printJson, warn } from '../../output.ts';
import { circumstances, printRollout, troubles } from './report.ts';
import { waitForRollout } from './waiting.ts';

export interface ShowOptions {
  wait?: boolean;
  json?: boolean;
}

export function addShowOptions(command: Command, unless = 'it is deployed to every camera'): Command {
  return command
    .option('--wait', `return when it ends or pauses, with exit 1 unless ${unless}`)
    .option('--json');
}

export function allTookIt({ state, counts }: Rollout): boolean {
  return (state === 'succeeded' || state === 'running') && counts.succeeded === counts.total;
}

export async function show(
  api: Api,
  first: Rollout,
  { wait, json }: ShowOptions,
  isGood = allTookIt,
): Promise<void> {
  const rollout = wait ? await waitForRollout(api, first.id, !json) : first;
  if (wait && !isGood(rollout)) process.exitCode = EXIT_FAILED;
  if (json) {
    for (const line of [...(wait ? circumstances(rollout) : []), ...troubles(rollout)]) warn(line);
    return printJson(rollout);
  }
  printRollout(rollout);
  if (!wait && rollout.phase !== null) print(`Follow it with "camfleet rollout show ${rollout.id} --wait".`);
}
