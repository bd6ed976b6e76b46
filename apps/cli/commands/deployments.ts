import type { Command } from 'commander';
import type { Deployment, DeploymentList, Drift, DriftReport } from '#contracts';
import { Api, route } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { hintsFor } from '../hints.ts';
import { confirm, wholeNumber } from '../options.ts';
import { print, printJson, shellWord } from '../output.ts';

const DRIFT_WORDS: Record<Drift['kind'], string> = {
  edited: 'was edited',
  missing: 'is missing',
  unknown: 'is a task file that camfleet did not put there',
  reset: 'has lost all deployed files, as after a factory reset',
  misplaced: 'still holds the task files, though the runner or its folder has been changed',
};

function changeOf({ kind, template, version, asDeployed }: Deployment): string {
  if (kind === 'agent') return 'agent';
  if (template === null) return `repair${asDeployed ? ' as deployed' : ''}`;
  return version === null ? `remove ${template}` : `${template} version ${version}`;
}

export function printDeployment(deployment: Deployment): void {
  const { id, camera, rollout, state, cause, reason, warnings, steps } = deployment;
  const change = changeOf(deployment);
  print(
    `Deployment ${id} to ${camera} (${change}${rollout === null ? '' : `, rollout ${rollout}`}): ${state}`,
  );
  for (const step of steps)
    print(`  ${step.time}  ${step.state.padEnd(10)}  ${step.ok ? '' : 'FAILED: '}${step.detail}`);
  if (reason !== null && reason !== steps.at(-1)?.detail) print(`  ${reason}`);
  for (const hint of hintsFor(cause)) print(`  ${hint}`);
  for (const warning of warnings) print(`  warning: ${warning}`);
}

/** Subcommands of `cameras`. */
export function registerDeploymentCommands(cameras: Command): void {
  cameras
    .command('history <name>')
    .description("show a camera's deployments step by step, newest first")
    .option('--limit <number>', 'how many', wholeNumber(1, 100), 5)
    .option('--json')
    .action(async (name: string, options: { limit: number; json?: boolean }) => {
      const list = await Api.connect().get<DeploymentList>(route`cameras/${name}/deployments`);
      const items = list.items.slice(0, options.limit);
      if (options.json) return printJson({ items });
      if (items.length === 0) print(`Nothing has been deployed to ${name}.`);
      items.forEach(printDeployment);
    });

  cameras
    .command('drift <name>')
    .description("compare a camera's files with those deployed, now; exit 1 if they differ")
    .option('--json')
    .action(async (name: string, options: { json?: boolean }) => {
      const report = await Api.connect().post<DriftReport>(route`cameras/${name}/drift-check`);
      if (report.drift.length > 0) process.exitCode = EXIT_FAILED;
      if (options.json) return printJson(report);
      if (report.drift.length === 0) print(`${name} has the deployed files.`);
      for (const { kind, path } of report.drift) print(`${name}: ${path} ${DRIFT_WORDS[kind]}.`);
      if (report.repair !== null) print(`Deployment ${report.repair} is repairing it.`);
    });

  cameras
    .command('abandon <name>')
    .description('abandon a stranded deployment whose previous files cannot be restored, and free the camera')
    .option('--json')
    .action(async (name: string, options: { json?: boolean }) => {
      await confirm(`${name} may be left with a mix of old and new files. Abandon its deployment?`);
      const deployment = await Api.connect().post<Deployment>(route`cameras/${name}/abandon`);
      if (options.json) return printJson(deployment);
      print(`Deployment ${deployment.id} is abandoned, and ${name} may hold a mix of old and new files.`);
      print(`When it works again, run "camfleet cameras repair ${shellWord(name)} --as-deployed".`);
    });
}
