import type { Command } from 'commander';
import type { CameraPlan, Plan } from '#contracts';
import { Api } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { counted, print, printJson } from '../output.ts';
import { addTargetOptions, targetNames, toRequest, type TargetOptions } from './rollout/target-options.ts';

const CAMERAS_PER_REQUEST = 256;
const NAMES_SHOWN = 8;

const VERDICTS: Record<CameraPlan['outcome'], string> = {
  change: 'would change',
  unchanged: 'unchanged',
  refused: 'would be refused',
  unreadable: 'could not be read',
};

function describe({ reason, slots, files, findings }: CameraPlan): string {
  const lines = [
    ...(reason === null ? [] : [reason]),
    ...findings.map(({ path, line, severity, code, message, cure }) =>
      `${path}:${line}: ${severity} ${code}: ${message} ${cure ?? ''}`.trim(),
    ),
    ...files.flatMap(({ action, path, diff }) => [`${action} ${path}`, ...diff.trimEnd().split('\n')]),
    ...(slots === null ? [] : [`Slots claimed afterwards: ${slots} of 12`]),
  ];
  return lines.map((line) => `  ${line}`).join('\n');
}

/** Cameras with the very same plan are shown together. */
function printPlan(cameras: CameraPlan[]): void {
  const groups = new Map<string, string[]>();
  for (const camera of cameras.filter(({ outcome }) => outcome !== 'unchanged')) {
    const text = `${VERDICTS[camera.outcome]}\n${describe(camera)}`;
    if (!groups.has(text)) groups.set(text, []);
    groups.get(text)?.push(camera.name);
  }
  for (const [text, names] of groups) {
    const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
    print(`${names.slice(0, NAMES_SHOWN).join(', ')}${more}: ${text}\n`);
  }
  const totals = Object.entries(VERDICTS).flatMap(([outcome, verdict]) => {
    const { length } = cameras.filter((camera) => camera.outcome === outcome);
    return length > 0 ? [`${length} ${verdict}`] : [];
  });
  print(
    `${counted(cameras.length, 'camera')}: ${totals.join(', ') || 'nothing to do'}. Nothing was changed.`,
  );
}

async function plan(
  template: string | undefined,
  options: TargetOptions & { json?: boolean },
): Promise<void> {
  const request = { ...toRequest(options), template };
  const api = Api.connect();
  const names = await targetNames(api, request);
  const cameras: CameraPlan[] = [];
  let start = 0;
  do {
    const part = {
      all: undefined,
      select: undefined,
      cameras: names.slice(start, start + CAMERAS_PER_REQUEST),
    };
    // With no names, the request as it stands has the server say why there are none.
    cameras.push(...(await api.post<Plan>('plan', { ...request, ...(names.length > 0 && part) })).cameras);
    start += CAMERAS_PER_REQUEST;
  } while (start < names.length);

  if (options.json) printJson({ cameras });
  else printPlan(cameras);
  if (cameras.some(({ reason }) => reason !== null)) process.exitCode = EXIT_FAILED;
}

export function registerPlan(program: Command): void {
  const command = program
    .command('plan')
    .description('show what a rollout would do to each camera, and change nothing')
    .argument('[template]', 'without it: what a repair would do');
  addTargetOptions(command).option('--json').action(plan);
}
