import type { Command } from 'commander';
import type { Deployment, DeploymentList, Repairs } from '#contracts';
import { Api, route } from '../../api.ts';
import { EXIT_FAILED, UsageError } from '../../exit.ts';
import { confirm } from '../../options.ts';
import { counted, print, printJson } from '../../output.ts';
import { printDeployment } from '../deployments.ts';
import { poll } from '../rollout/waiting.ts';

const IDS_PER_REQUEST = 100;

interface Options {
  select?: string;
  asDeployed?: boolean;
  yes?: boolean;
  json?: boolean;
}

function isFinal({ finishedAt, state }: Deployment): boolean {
  return finishedAt !== null || state === 'stranded';
}

async function repairOne(name: string, { asDeployed, json }: Options): Promise<void> {
  const api = Api.connect();
  const { id } = await api.post<Deployment>(
    route`cameras/${name}/repair` + (asDeployed ? '?asDeployed=true' : ''),
  );
  const deployment = await poll(api, route`deployments/${id}`, isFinal);
  if (deployment.state !== 'succeeded') process.exitCode = EXIT_FAILED;
  if (json) printJson(deployment);
  else printDeployment(deployment);
}

async function repairMany(select: string, { asDeployed, yes, json }: Options): Promise<void> {
  const api = Api.connect();
  const how = asDeployed ? 'as they were deployed' : 'with current values, and without waves or gates';
  if (!yes) await confirm(`Repair the cameras that match ${select}, ${how}?`);
  const { items: ordered, skipped } = await api.post<Repairs>('fleet/repair', { select, asDeployed });
  const items: Deployment[] = [];
  for (let start = 0; start < ordered.length; start += IDS_PER_REQUEST) {
    const ids = ordered.slice(start, start + IDS_PER_REQUEST).map(({ deployment }) => deployment);
    const part = await poll<DeploymentList>(api, `deployments?ids=${ids.join()}`, (list) =>
      list.items.every(isFinal),
    );
    items.push(...part.items.reverse());
  }
  const failed = items.filter(({ state }) => state !== 'succeeded');
  const refused = skipped.filter(({ cause }) => cause !== 'no-template');
  if (failed.length + refused.length > 0) process.exitCode = EXIT_FAILED;
  if (json) return printJson({ items, skipped });
  const unchanged = items.filter(({ state, changed }) => state === 'succeeded' && !changed).length;
  const total = counted(items.length + refused.length, 'camera');
  print(
    `Repaired ${items.length - failed.length} of ${total}${unchanged > 0 ? ` (${unchanged} needed no change)` : ''}.`,
  );
  if (skipped.length > refused.length) print(`${skipped.length - refused.length} more have no template.`);
  for (const { camera, cause, reason } of [...failed, ...refused])
    print(`  ${camera} (${cause ?? ''}): ${reason ?? ''}`);
}

export function registerRepair(cameras: Command): void {
  cameras
    .command('repair [name]')
    .description("deploy a camera's templates again with current values, and wait for the outcome")
    .option('--as-deployed', 'restore the bytes that were deployed, and read no variable')
    .option('--select <selector>', "repair the cameras that match, such as 'state=drifted'")
    .option('-y, --yes', 'with --select: do not ask for confirmation')
    .option('--json')
    .action((name: string | undefined, options: Options) => {
      if (name !== undefined && options.select === undefined) return repairOne(name, options);
      if (name === undefined && options.select !== undefined) return repairMany(options.select, options);
      throw new UsageError("Give either a camera's name or --select.");
    });
}
