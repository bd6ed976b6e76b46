import type { Command } from 'commander';
import type { Rollout, RolloutCommand, RolloutList, RolloutSummary } from '#contracts';
import { Api, route } from '../api.ts';
import { canAsk, confirm, wholeNumber } from '../options.ts';
import { counted, printJson, printTable } from '../output.ts';
import { showEvidence } from './rollout/evidence.ts';
import { registerReplay } from './rollout/replaying.ts';
import { addShowOptions, allTookIt, show, type ShowOptions } from './rollout/showing.ts';
import { registerStart } from './rollout/starting.ts';
import { changeOf } from './rollout/wording.ts';

interface CommandHelp {
  description: string;
  /** What `--wait` takes for success, where that is not that it is deployed to every camera. */
  goal?: [words: string, test: (rollout: Rollout) => boolean];
}

const COMMANDS: Record<RolloutCommand, CommandHelp> = {
  pause: {
    description: 'start no more cameras; those in progress finish',
    goal: ['it is paused', ({ state }) => state === 'paused'],
  },
  resume: {
    description: 'continue after a pause, and accept the failures or the health result that caused it',
  },
  approve: { description: 'let the next wave begin' },
  cancel: {
    description: 'end it, and leave its cameras as they are',
    goal: ['it has ended', ({ finishedAt }) => finishedAt !== null],
  },
  retry: { description: 'try the failed and the skipped cameras again' },
  rollback: {
    description: 'restore the files that each camera had before it',
    goal: [
      'every camera is restored',
      ({ state, cameras }) =>
        state === 'rolled_back' && cameras.every((camera) => !camera.moved || camera.state === 'rolled_back'),
    ],
  },
};

function withId(rollout: Command, name: string, description: string): Command {
  return rollout
    .command(name)
    .description(description)
    .argument('<id>', "the rollout's number", wholeNumber(1, 2 ** 31 - 1));
}

function registerCommand(rollout: Command, name: string, { description, goal }: CommandHelp): void {
  const command = addShowOptions(withId(rollout, name, description), goal?.[0]);
  if (name === 'rollback') command.option('-y, --yes', 'do not ask for confirmation');
  command.action(async (id: number, options: ShowOptions & { yes?: boolean }) => {
    const api = Api.connect();
    if (name === 'rollback' && !options.yes && canAsk()) {
      const { counts } = await api.get<RolloutSummary>(route`rollouts/${id}/summary`);
      await confirm(`Roll back up to ${counted(counts.succeeded + counts.deploying, 'camera')}?`);
    }
    await show(api, await api.post<Rollout>(route`rollouts/${id}/${name}`), options, goal?.[1] ?? allTookIt);
  });
}

export function registerRollout(program: Command): void {
  const rollout = program
    .command('rollout')
    .description('deploy a template to cameras, or remove it from them');
  registerReplay(rollout);
  registerStart(rollout);

  addShowOptions(withId(rollout, 'show', "show a rollout's state and its cameras")).action(
    async (id: number, options: ShowOptions) => {
      const api = Api.connect();
      await show(api, await api.get<Rollout>(route`rollouts/${id}`), options);
    },
  );

  withId(rollout, 'evidence', 'show what it changed, and the changed cameras before and after')
    .option('--check', 'check those cameras and read their logs first')
    .option('--json')
    .action(showEvidence);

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
        `${item.state}${(item.phase ?? item.cause) ? ` (${item.phase ?? item.cause ?? ''})` : ''}`,
        `${item.counts.succeeded}/${item.counts.total}`,
        item.createdAt,
        item.author,
      ]);
      printTable(['ID', 'CHANGE', 'STATE', 'DEPLOYED', 'STARTED', 'BY'], rows);
    });

  for (const [name, help] of Object.entries(COMMANDS)) registerCommand(rollout, name, help);
}
