import type { Command } from 'commander';
import type { Adopted, AdoptionRequest, KeepRequest, Kept } from '#contracts';
import { Api, route } from '../../api.ts';
import { counted, print, printJson, shellWord, warn } from '../../output.ts';

interface Options {
  name?: string;
  file?: string[];
  dryRun?: boolean;
  json?: boolean;
}

function templateNameFor(camera: string): string {
  const words = camera.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return `${words.join('-').slice(0, 80)}-tasks`.replace(/^-/, '');
}

type KeepOptions = Omit<KeepRequest, 'path'> & { json?: boolean };

async function keep(camera: string, path: string, { json, ...options }: KeepOptions): Promise<void> {
  const request: KeepRequest = { path, ...options };
  const kept = await Api.connect().post<Kept>(route`cameras/${camera}/keep`, request);
  if (json) return printJson(kept);
  const { template, version, basedOn, diff, warnings } = kept;
  print(diff.replace(/\n$/, ''));
  for (const warning of warnings) warn(`warning: ${warning}`);
  if (version === null) return print(`Dry run: this edit would become a new version of ${template}.`);
  print(
    `Stored ${template} version ${version}. ${camera} holds version ${basedOn}, with drift, until you run:`,
  );
  print(
    `  camfleet rollout start ${shellWord(template)} --template-version ${version} --camera ${shellWord(camera)} --wait`,
  );
}

export function registerAdoption(cameras: Command): void {
  cameras
    .command('adopt <camera>')
    .description('turn the task files that are on a camera into a template; the camera is only read')
    .option('--name <template>', 'by default CAMERA-tasks')
    .option('--file <name>', 'only this task file; may be repeated', (file, all?: string[]) => [
      ...(all ?? []),
      file,
    ])
    .option('--dry-run', 'list the files, and store nothing')
    .option('--json')
    .action(async (camera: string, { name, file: files, dryRun, json }: Options) => {
      const request: AdoptionRequest = { template: name ?? templateNameFor(camera), files, dryRun };
      const adopted = await Api.connect().post<Adopted>(route`cameras/${camera}/adopt`, request);
      if (json) return printJson(adopted);
      const { template, version, paths, warnings } = adopted;
      for (const warning of warnings) warn(`warning: ${warning}`);
      for (const path of paths) print(path);
      const count = counted(paths.length, 'file');
      if (version === null) print(`Dry run: ${count} would become the template ${template}.`);
      else
        print(`${camera} now holds ${template} version ${version}, of ${count}. Removing it deletes them.`);
    });

  cameras
    .command('keep <camera> <file>')
    .description(
      'keep a file that was edited on a camera as a new version of its template; the camera is only read',
    )
    .option('--note <text>', 'what the edit is for')
    .option('--dry-run', 'show the change to the template, and store nothing')
    .option('--force', 'even if the camera does not hold the latest version')
    .option('--json')
    .action(keep);
}
