import type { Command } from 'commander';
import type { CameraList, CameraView } from '#contracts';
import { agentFacts } from '../agent-facts.ts';
import { Api, route } from '../../api.ts';
import { print, printJson, printTable, warn } from '../../output.ts';

const REPAIR_HOLDS = {
  abandoned: 'A deployment was abandoned. The camera needs a repair.',
  restored: 'Its record is from a backup, and its files may be newer. No automatic repair until they agree.',
};

export function addressOf({
  host,
  httpPort,
  https,
}: Pick<CameraView, 'host' | 'httpPort' | 'https'>): string {
  const port = httpPort === (https ? 443 : 80) ? '' : `:${httpPort}`;
  return `${https ? 'https://' : ''}${host.includes(':') ? `[${host}]` : host}${port}`;
}

function pairs(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map((pair) => pair.join('='))
    .join(', ');
}

function templatesOf({ templates }: CameraView): string {
  return templates.map(({ name, version }) => `${name}@${version}`).join(', ');
}

export function printCamera(camera: CameraView): void {
  const { agent, clockOffsetSeconds: offset, unexpectedSerial } = camera;
  const facts = {
    Name: camera.name,
    Status: camera.status,
    Problem: camera.reachError,
    Replaced:
      unexpectedSerial &&
      `${unexpectedSerial} is at this address now. Accept it with "camfleet cameras accept".`,
    Address: addressOf(camera),
    User: camera.username,
    Delivery: camera.delivery === 'mqtt' ? 'mqtt' : `${camera.delivery}, port ${camera.ftpPort}`,
    Runner: camera.agentPort === null ? camera.runner : `${camera.runner}, agent port ${camera.agentPort}`,
    'Task folder': camera.taskDir,
    Labels: pairs(camera.labels),
    Model: camera.model,
    Serial: camera.serial,
    Firmware: camera.firmware,
    Capabilities: pairs(camera.capabilities),
    'Task version': camera.taskVersion,
    'Time zone': camera.timeZone,
    Clock: offset === null ? null : `${Math.abs(offset)} s ${offset < 0 ? 'behind' : 'ahead'}`,
    Pins: pairs(camera.pins),
    Templates: templatesOf(camera),
    Outdated: camera.outdated.map(({ template, reason }) => `${template}: ${reason}`).join(' '),
    Drift: camera.drift.map(({ kind, path }) => `${kind} ${path}`).join(', '),
    'On drift': camera.driftPolicy,
    'Repair held': camera.repairHeld && REPAIR_HOLDS[camera.repairHeld],
    ...(agent && agentFacts(agent)),
    'Last seen': camera.seenAt ?? 'never',
  };
  for (const [title, value] of Object.entries(facts)) {
    if (value) print(`${title.padEnd(14)}${value}`);
  }
}

export function registerViewing(cameras: Command): void {
  cameras
    .command('list')
    .description('list the cameras')
    .option('--select <selector>', "only some, such as 'site=oslo,model=IB83*'")
    .option('--json')
    .action(async ({ select, json }: { select?: string; json?: boolean }) => {
      const list = await Api.connect().get<CameraList>('cameras', { select });
      if (json) return printJson(list);
      if (list.items.length === 0) {
        return warn(
          select ? `No camera matches ${select}.` : 'No cameras yet: "camfleet cameras import" adds some.',
        );
      }
      const rows = list.items.map((camera) => [
        camera.name,
        addressOf(camera),
        camera.status,
        camera.model ?? '',
        templatesOf(camera),
        pairs(camera.labels),
      ]);
      printTable(['NAME', 'ADDRESS', 'STATUS', 'MODEL', 'TEMPLATES', 'LABELS'], rows);
    });

  cameras
    .command('show <name>')
    .description("show a camera's settings and status")
    .option('--json')
    .action(async (name: string, { json }: { json?: boolean }) => {
      (json ? printJson : printCamera)(await Api.connect().get<CameraView>(route`cameras/${name}`));
    });
}
