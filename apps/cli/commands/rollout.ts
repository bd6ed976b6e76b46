import type { Command } from 'commander';
import type { NewRollout, Rollout, RolloutList } from '#contracts';
import { Api, route } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { canAsk, confirm, wholeNumber } from '../options.ts';
import { counted, print, printJson, printTable, warn } from '../output.ts';
import { changeOf, printRollout, troubles } from './rollout/report.ts';
import { addTargetOptions, targetNames, toRequest, type TargetOptions } from './rollout/target-options.ts';
import { waitForRollout } from './rollout/waiting.ts';

interface ShowOptions {
  wait?: boolean;
  json?: boolean;
}

interface StartOptions extends TargetOptions, ShowOptions {
  retries?: number;
  yes?: boolean;
}

async function show(api: Api, first: Rollout, { wait, json }: ShowOptions): Promise<void> {
  const rollout = wait ? await waitForRollout(api, first.id, !json) : first;
  if (wait && rollout.state !== 'succeeded') process.exitCode = EXIT_FAILED;
  if (json) {
    for (const line of troubles(rollout)) warn(line);
    return printJson(rollout);
  }
  printRollout(rollout);
  if (rollout.state === 'running') print(`Follow it with "camfleet rollout show ${rollout.id} --wait".`);
}

async function start(template: string, options: StartOptions): Promise<void> {
  const request: NewRollout = { ...toRequest(options), template, retries: options.retries };
  const api = Api.connect();
  if (!options.yes && canAsk()) {
    const { length } = await targetNames(api, request);
    const cameras = counted(length, 'camera');
    if (length > 0)
      await confirm(
        options.remove ? `Remove ${template} from up to ${cameras}?` : `Roll ${template} out to ${cameras}?`,
      );
  }
  await show(api, await api.post<Rollout>('rollouts', request), options);
}

export function registerRollout(program: Command): void {
  const rollout = program.command('rollout').description('bring a template to cameras, or take it off them');
  const waitHelp = 'return when it has ended, with exit 1 unless every camera took it';

  addTargetOptions(rollout.command('start <template>').description('start a rollout'))
    .option(
      '--retries <number>',
      'further tries per camera after a passing fault (default: 2)',
      wholeNumber(0, 100),
    )
    .option('--wait', waitHelp)
    .option('-y, --yes', 'do not ask for confirmation')
    .option('--json')
    .action(start);

  rollout
    .command('show')
    .description('show how a rollout stands')
    .argument('<id>', "the rollout's number", wholeNumber(1, 2 ** 31 - 1))
    .option('--wait', waitHelp)
    .option('--json')
    .action(async (id: number, options: ShowOptions) => {
      const api = Api.connect();
      await show(api, await api.get<Rollout>(route`rollouts/${id}`), options);
    });

  rollout
    .command('list')
    .description('list the latest rollouts')
    .option('--json')
    .action(async (options: { json?: boolean }) => {
      const list = await Api.connect().get<RolloutList>('rollouts');
      if (options.json) return printJson(list);
      const rows = list.items.map((item) => [
        String(item.id),
        changeOf(item),
        item.state,
        `${item.counts.succeeded}/${item.counts.total}`,
        item.createdAt,
        item.author,
      ]);
      printTable(['ID', 'CHANGE', 'STATE', 'TOOK IT', 'STARTED', 'BY'], rows);
    });
}
