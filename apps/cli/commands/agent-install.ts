import { readFile } from 'node:fs/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { AgentInstalled, AgentInstallRequest, AgentRemoved, Architecture } from '#contracts';
import { Api, route } from '../api.ts';
import { UsageError } from '../exit.ts';
import { print, printJson, warn } from '../output.ts';

interface InstallOptions {
  arch?: Architecture;
  binary?: string;
  bridge: boolean;
  wait?: number;
  json?: boolean;
}

function seconds(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > 150) {
    throw new InvalidArgumentError('Expected a whole number from 1 to 150.');
  }
  return Number(text);
}

async function readBinary(path: string): Promise<string> {
  return readFile(path, 'base64').catch((error: unknown) => {
    throw new UsageError(`Cannot read ${path}: ${(error as NodeJS.ErrnoException).code ?? 'unknown cause'}.`);
  });
}

/** Subcommands of `cameras`. */
export function registerAgentInstall(cameras: Command): void {
  cameras
    .command('install-agent <name>')
    .description('put the static agent on a camera, or upgrade it, and wait until it reports')
    .addOption(
      new Option('--arch <processor>', 'instead of reading it from a program on the camera')
        .choices(['armv5', 'armv7', 'aarch64', 'x86_64'])
        .conflicts('binary'),
    )
    .option('--binary <file>', "a static build, instead of the server's own")
    .option('--no-bridge', "do not forward the firmware's inputs to the agent; this saves one slot")
    .option(
      '--wait <seconds>',
      'how long to wait for the first heartbeat before undoing the installation (default: 90)',
      seconds,
    )
    .option('--json')
    .action(async (name: string, { arch, binary, bridge, wait, json }: InstallOptions) => {
      const request: AgentInstallRequest = {
        architecture: arch,
        binary: binary === undefined ? undefined : await readBinary(binary),
        bridge,
        waitSeconds: wait,
      };
      const installed = await Api.connect().post<AgentInstalled>(route`cameras/${name}/agent`, request);
      for (const warning of installed.warnings) warn(`warning: ${warning}`);
      if (json) return printJson(installed);
      const { changed, version, architecture, slots } = installed;
      print(
        `${name} ${changed ? 'now' : 'already'} runs camfleet-edge ${version} (${architecture}). Its firmware has ${slots} of 12 slots in use.`,
      );
    });

  cameras
    .command('uninstall-agent <name>')
    .description('stop the agent, remove all that install-agent put there, and revoke its login')
    .option('--json')
    .action(async (name: string, { json }: { json?: boolean }) => {
      const removed = await Api.connect().json<AgentRemoved>('DELETE', route`cameras/${name}/agent`);
      if (json) return printJson(removed);
      print(
        removed.changed
          ? `Removed the agent from ${name}.`
          : `${name} has no agent that install-agent put there.`,
      );
    });
}
