import type { Command } from 'commander';
import type { IssuedAgentConfig } from '#contracts';
import { Api, route } from '../api.ts';
import { print, printJson, warn } from '../output.ts';
import { registerAgentInstall } from './agent-install.ts';

const FORCE = 'continue even if the broker cannot be reached; you then delete the old account there';

function printConfig({ config, warnings }: IssuedAgentConfig): void {
  for (const warning of warnings) warn(`warning: ${warning}`);
  printJson(config);
}

/** Subcommands of `cameras`. */
export function registerAgentConfig(cameras: Command): void {
  cameras
    .command('agent-config <name>')
    .description("print the config file of the camera's agent, with its own broker login")
    .option('--json', 'the same: the config file is JSON')
    .action(async (name: string) => {
      printConfig(await Api.connect().post<IssuedAgentConfig>(route`cameras/${name}/agent-config`));
    });

  cameras
    .command('rotate-agent <name>')
    .description("disconnect the camera's agent, and print its config file with a new broker password")
    .option('--force', FORCE)
    .option('--json', 'the same: the config file is JSON')
    .action(async (name: string, { force }: { force?: boolean }) => {
      printConfig(
        await Api.connect().post<IssuedAgentConfig>(route`cameras/${name}/agent-login/rotate`, { force }),
      );
      warn(
        'The agent cannot connect until it has this config. "camfleet cameras install-agent" also copies it to the camera.',
      );
    });

  cameras
    .command('revoke-agent <name>')
    .description("revoke the broker login of the camera's agent, and disconnect it")
    .option('--force', FORCE)
    .option('--json')
    .action(async (name: string, { force, json }: { force?: boolean; json?: boolean }) => {
      await Api.connect().post(route`cameras/${name}/agent-login/revoke`, { force });
      if (json) return printJson({ camera: name, revoked: true });
      print(`Revoked the broker login of ${name}. Its tasks keep running, and it keeps its log.`);
    });

  registerAgentInstall(cameras);
}
