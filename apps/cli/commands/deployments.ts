import type { Command } from 'commander';
import type { Deployment, DeploymentList, Drift, DriftReport } from '#contracts';
import { Api, route } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { wholeNumber } from '../options.ts';
import { print, printJson } from '../output.ts';
import { poll } from './rollout/waiting.ts';

const DRIFT_WORDS: Record<Drift['kind'], string> = {
  edited: 'was edited',
  missing: 'is missing',
  unknown: 'is a task file that camfleet did not put there',
  reset: 'has lost all that was put there, as after a factory reset',
  misplaced: 'still holds the task files, though the runner or its folder has been changed',
};

function printDeployment({
  id,
  camera,
  template,
  version,
  rollout,
  state,
  reason,
  warnings,
  steps,
}: Deployment): void {
  const change =
    template === null ? 'repair' : version === null ? `remove ${template}` : `${template} version ${version}`;
  print(
    `Deployment ${id} to ${camera} (${change}${rollout === null ? '' : `, rollout ${rollout}`}): ${state}`,
  );
  for (const step of steps)
    print(`  ${step.time}  ${step.state.padEnd(10)}  ${step.ok ? '' : 'FAILED: '}${step.detail}`);
  if (reason !== null && reason !== steps.at(-1)?.detail) print(`  ${reason}`);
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
      if (report.drift.length === 0) print(`${name} holds what was deployed.`);
      for (const { kind, path } of report.drift) print(`${name}: ${path} ${DRIFT_WORDS[kind]}.`);
      if (report.repair !== null) print(`Deployment ${report.repair} is repairing it.`);
    });

  cameras
    .command('repair <name>')
    .description('deploy what a camera is assigned again, and wait for the outcome')
    .option('--json')
    .action(async (name: string, options: { json?: boolean }) => {
      const api = Api.connect();
      const { id } = await api.post<Deployment>(route`cameras/${name}/repair`);
      const isFinal = ({ finishedAt, state }: Deployment): boolean =>
        finishedAt !== null || state === 'stranded';
      const deployment = await poll(api, route`deployments/${id}`, isFinal);
      if (deployment.state !== 'succeeded') process.exitCode = EXIT_FAILED;
      if (options.json) printJson(deployment);
      else printDeployment(deployment);
    });
}
