import { Option, type Command } from 'commander';
import type { CameraList, PlanRequest } from '#contracts';
import type { Api } from '../../api.ts';
import { UsageError } from '../../exit.ts';
import { wholeNumber } from '../../options.ts';

export interface TargetOptions {
  all?: true;
  select?: string;
  camera?: string[];
  templateVersion?: number;
  remove?: boolean;
}

/** The options that say which cameras get which change. */
export function addTargetOptions(command: Command): Command {
  return command
    .option('--all', 'every camera')
    .option('--select <selector>', "the cameras that match, such as 'site=oslo,model=IB83*'")
    .option('--camera <name>', 'this camera; may be repeated', (name, names?: string[]) => [
      ...(names ?? []),
      name,
    ])
    .option('--template-version <number>', 'this version, not the latest', wholeNumber(1, 1e9))
    .addOption(new Option('--remove', 'remove the template from the cameras').conflicts('templateVersion'));
}

export function toRequest({ all, select, camera, templateVersion, remove }: TargetOptions): PlanRequest {
  if ([all, select, camera].filter((way) => way !== undefined).length !== 1) {
    throw new UsageError('Choose the cameras with exactly one of --all, --select and --camera.');
  }
  return { all, select, cameras: camera, version: templateVersion, remove };
}

export async function targetNames(api: Api, { select, cameras }: PlanRequest): Promise<string[]> {
  return cameras ?? (await api.get<CameraList>('cameras', { select })).items.map(({ name }) => name);
}
