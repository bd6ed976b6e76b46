import type { Command } from 'commander';
import type { Replay, ReplayRequest } from '#contracts';
import { Api } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { wholeNumber } from '../../options.ts';
import { counted, print, printJson, printTable } from '../../output.ts';
import { addTargetOptions, toRequest, type TargetOptions } from './target-options.ts';
import { someNames } from './wording.ts';

function printReplay({ events, cameras, leftOut }: Replay, days: number): void {
  const inputs = counted(
    cameras.reduce((sum, camera) => sum + camera.inputs, 0),
    'recorded input',
  );
  if (cameras.length === 0) print('No camera could be replayed.');
  else
    print(
      `Replayed ${inputs} of ${counted(cameras.length, 'camera')} over the last ${days === 1 ? 'day' : `${days} days`}.`,
    );
  const rows = events.map(({ file, event, before, after }) =>
    [
      file,
      event,
      before.runs,
      after.runs,
      `${before.skips} -> ${after.skips}`,
      `${before.terminations} -> ${after.terminations}`,
    ].map(String),
  );
  if (rows.length > 0) printTable(['FILE', 'EVENT', 'RUNS NOW', 'RUNS AFTER', 'SKIPPED', 'TERMINATED'], rows);
  else if (cameras.length > 0) print('No event would run, before or after.');
  for (const { reason, cameras: names } of leftOut) print(`Left out: ${someNames(names)}. ${reason}`);
}

export function registerReplay(rollout: Command): void {
  const command = rollout
    .command('replay <template>')
    .description("run a version against edge cameras' recorded inputs, and compare it with what they hold");
  addTargetOptions(command)
    .option('--days <number>', 'how far back', wholeNumber(1, 31), 7)
    .option('--json')
    .action(async (template: string, options: TargetOptions & { days: number; json?: boolean }) => {
      const request: ReplayRequest = { ...toRequest(options), template, days: options.days };
      const replay = await Api.connect().post<Replay>('replay', request);
      if (replay.cameras.length === 0) process.exitCode = EXIT_FAILED;
      if (options.json) printJson(replay);
      else printReplay(replay, options.days);
    });
}
