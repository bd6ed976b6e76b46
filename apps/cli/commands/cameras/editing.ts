import { InvalidArgumentError, Option, type Command } from 'commander';
import type { CameraChange, CameraEdit, CameraView } from '#contracts';
import { Api, route } from '../../api.ts';
import { UsageError } from '../../exit.ts';
import { confirm, wholeNumber } from '../../options.ts';
import { print, printJson } from '../../output.ts';
import { PASSWORD_OPTION, readPassword } from './password.ts';

/** A record, so that the type checker reports a missing one. Importing the contracts' list would load every schema. */
const DELIVERIES: Record<CameraView['delivery'], true> = { ftp: true, ftps: true, sftp: true, mqtt: true };

type Labels = NonNullable<CameraChange['labels']>;
type SettingOptions = Omit<CameraEdit, 'labels' | 'password' | 'agentPort' | 'taskDir'> & {
  agentPort?: number | false;
  taskDir?: string | false;
  label?: Labels;
  removeLabel?: Labels;
  passwordStdin?: boolean;
  json?: boolean;
};

const port = wholeNumber(1, 65535);

function label(text: string, earlier: Labels = {}): Labels {
  const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined) throw new InvalidArgumentError('Write it as key=value.');
  return { ...earlier, [key.trim()]: value };
}

function withSettings(command: Command): Command {
  return command
    .option('--http-port <port>', 'by default 80, or 443 with --https', port)
    .option('--https', 'use HTTPS, and pin the certificate at first use')
    .option('--legacy-tls', 'allow the weak TLS and SSH of old firmware')
    .addOption(
      new Option('--delivery <protocol>', 'how files are sent to the camera').choices(
        Object.keys(DELIVERIES),
      ),
    )
    .option('--ftp-port <port>', 'by default 21, or 22 for sftp', port)
    .option('--username <name>', 'by default root')
    .option(...PASSWORD_OPTION)
    .addOption(new Option('--runner <runner>', 'what runs the tasks').choices(['firmware', 'edge']))
    .option('--agent-port <port>', "the agent's HTTP port, where it runs beside the firmware", port)
    .option('--task-dir <path>', 'a task folder other than the usual one')
    .option('--time-zone <zone>', "the time zone of the camera's clock, such as Europe/Oslo; by default UTC")
    .addOption(new Option('--drift-policy <policy>', 'what to do about drift').choices(['report', 'repair']))
    .option('--label <key=value>', 'set a label; may be repeated', label)
    .option('--json');
}

async function changeOf(options: Omit<SettingOptions, 'json'>): Promise<CameraEdit> {
  const { label: set, removeLabel: removed, passwordStdin, agentPort, taskDir, ...settings } = options;
  return {
    ...settings,
    agentPort: agentPort === false ? null : agentPort,
    taskDir: taskDir === false ? null : taskDir,
    labels: { ...removed, ...set },
    password: passwordStdin ? await readPassword() : undefined,
  };
}

export function registerEditing(cameras: Command): void {
  withSettings(cameras.command('add <name> <host>').description('add one camera')).action(
    async (name: string, host: string, { json, ...options }: SettingOptions) => {
      const camera = await Api.connect().post<CameraView>('cameras', {
        ...(await changeOf(options)),
        name,
        host,
      });
      if (json) return printJson(camera);
      print(`Added ${camera.name}. "camfleet cameras doctor" tells whether it is ready for tasks.`);
    },
  );

  const edit = cameras
    .command('edit <name>')
    .description("change a camera's settings; the others stay")
    .option('--name <name>', 'rename it')
    .option('--host <host>');
  withSettings(edit)
    .option('--remove-label <key>', 'may be repeated', (key, earlier?: Labels) => ({
      ...earlier,
      [key]: null,
    }))
    .option('--send-password', 'as an admin, let the stored password go to the new address')
    .option('--no-https')
    .option('--no-legacy-tls')
    .option('--no-agent-port')
    .option('--no-task-dir')
    .action(async (name: string, { json, ...options }: SettingOptions) => {
      if (Object.keys(options).length === 0)
        throw new UsageError('Specify what to change. --help lists the settings.');
      const camera = await Api.connect().json<CameraView>(
        'PATCH',
        route`cameras/${name}`,
        await changeOf(options),
      );
      if (json) printJson(camera);
      else print(`Saved ${camera.name}.`);
    });

  cameras
    .command('remove <name>')
    .description('remove a camera from camfleet; nothing on the camera changes')
    .option('--force', 'even if it has templates or a deployment is changing it')
    .option('--json')
    .action(async (name: string, { force, json }: { force?: boolean; json?: boolean }) => {
      await confirm(`Remove ${name}, with its variables and deployment history?`);
      await Api.connect().json('DELETE', route`cameras/${name}`, undefined, { force });
      if (json) printJson({ removed: name });
      else print(`Removed ${name}.`);
    });
}
