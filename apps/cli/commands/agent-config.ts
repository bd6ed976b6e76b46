import type { Command } from 'commander';
import type { IssuedAgentConfig } from '#contracts';
import { Api, route } from '../api.ts';
import { printJson, warn } from '../output.ts';

/** A subcommand of `cameras`. */
export function registerAgentConfig(cameras: Command): void {
  cameras
    .command('agent-config <name>')
    .description("print the config file of the camera's agent, with its own broker login")
    .option('--json', 'the same: the config file is JSON')
    .action(async (name: string) => {
      const { config, warnings } = await Api.connect().post<IssuedAgentConfig>(
        route`cameras/${name}/agent-config`,
      );
      for (const warning of warnings) warn(`warning: ${warning}`);
      printJson(config);
    });
}
