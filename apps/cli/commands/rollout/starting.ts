import { Option, type Command } from 'commander';
import type { NewRollout, Plan, Rollout, RolloutPreview } from '#contracts';
import { Api } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { canAsk, confirm } from '../../options.ts';
import { counted, print, printJson, warn } from '../../output.ts';
import { fetchPlan, printPlan } from './planning.ts';
import { addSettingsOptions, toSettings, type SettingsOptions } from './settings-options.ts';
import { addShowOptions, show, type ShowOptions } from './showing.ts';
import { addTargetOptions, toRequest, type TargetOptions } from './target-options.ts';
import { duration, someNames } from './wording.ts';

const WAVES_SHOWN = 10;

interface StartOptions extends TargetOptions, SettingsOptions, ShowOptions {
  idempotencyKey?: string;
  dryRun?: boolean;
  yes?: boolean;
}

async function lookAhead(api: Api, request: NewRollout): Promise<RolloutPreview & { plan: Plan | null }> {
  const preview = await api.post<RolloutPreview>('rollouts/preview', request);
  const names = preview.waves.flat();
  return { ...preview, plan: names.length > 0 ? await fetchPlan(api, request, names) : null };
}

async function printPreview(
  { plan, waves, settings, signs, overlaps }: RolloutPreview & { plan: Plan | null },
  write: (line: string) => void,
): Promise<void> {
  if (plan) printPlan(plan, write);
  else write('No camera matches yet.');
  if (waves.length > 1) {
    for (const [index, names] of waves.slice(0, WAVES_SHOWN).entries()) {
      write(`Wave ${index + 1} of ${waves.length}, ${counted(names.length, 'camera')}: ${someNames(names)}`);
    }
  }
  const gates = [
    settings.maxFailures !== null && `at most ${settings.maxFailures} may fail`,
    settings.soakSeconds > 0 && `a soak of ${duration(settings.soakSeconds)}`,
    settings.healthGate && 'the health gate',
    settings.approval && 'approval',
  ].filter(Boolean);
  if (gates.length > 0) write(`Gates: ${gates.join(', ')}. On a breach: ${settings.onBreach}.`);
  if (signs) write(`The health gate can check ${(await import('#contracts')).describeCoverage(signs)}.`);
  for (const { rollout, cameras } of overlaps) {
    write(`This takes over ${counted(cameras, 'camera')} that rollout ${rollout} has not reached yet.`);
  }
}

async function start(template: string, options: StartOptions): Promise<void> {
  const { idempotencyKey } = options;
  const request: NewRollout = { ...toRequest(options), ...toSettings(options), template, idempotencyKey };
  const api = Api.connect();
  if (options.dryRun) {
    const preview = await lookAhead(api, request);
    if (preview.plan?.cameras.some(({ reason }) => reason !== null)) process.exitCode = EXIT_FAILED;
    return options.json ? printJson(preview) : printPreview(preview, print);
  }
  if (!options.yes && canAsk()) {
    const preview = await lookAhead(api, request);
    await printPreview(preview, warn);
    const cameras = counted(preview.waves.flat().length, 'camera');
    await confirm(
      options.remove ? `Remove ${template} from ${cameras}?` : `Roll ${template} out to ${cameras}?`,
    );
  }
  await show(api, await api.post<Rollout>('rollouts', request), options);
}

export function registerStart(rollout: Command): void {
  const command = rollout.command('start <template>').description('start a rollout');
  addShowOptions(addSettingsOptions(addTargetOptions(command)))
    .addOption(new Option('--dry-run', 'show the plan and the waves, and start nothing').conflicts('wait'))
    .option('--idempotency-key <key>', 'a repeat with this key starts nothing new')
    .option('-y, --yes', 'do not show the plan and ask for confirmation')
    .action(start);
}
