import { writeFileSync } from 'node:fs';
import { Option, type Command } from 'commander';
import type * as Simulator from '../../simulator/index.ts';
import { Api } from '../api.ts';
import { UsageError } from '../exit.ts';
import { stopRequested } from '../hosting.ts';
import { wholeNumber } from '../options.ts';
import { counted, print, printJson, printTable } from '../output.ts';
import { enrolVirtualCameras } from '../virtual-fleet.ts';

interface SimOptions {
  count: number;
  edge: number;
  list: string;
  enrol?: boolean;
  quirk?: string[];
  listQuirks?: boolean;
  latency: number;
  lively?: boolean;
  seed: number;
  delivery: 'ftp' | 'ftps' | 'sftp';
  https?: boolean;
  auth?: 'basic' | 'digest';
  basePort?: number;
  ownAddresses?: boolean;
  firstIndex: number;
  json?: boolean;
}

const MAX_PORT = 65_535;

export function registerSim(program: Command): void {
  program
    .command('sim')
    .description('run virtual cameras on loopback until stopped')
    .option('--count <n>', 'how many cameras', wholeNumber(1, 100_000), 25)
    .option('--edge <n>', 'how many of them run the edge agent', wholeNumber(0, 100_000), 0)
    .option('--list <file>', 'where to write the camera list (CSV)', 'virtual-cameras.csv')
    .option('--enrol', 'add them to the running server, and connect their agents to it')
    .option('--quirk <names...>', 'device faults to imitate')
    .option('--list-quirks', 'print the quirks and exit')
    .option('--latency <ms>', 'time that each command takes', wholeNumber(0, 600_000), 0)
    .option('--lively', 'change the inputs at random')
    .option('--seed <n>', 'sets the random input changes of --lively', wholeNumber(0, 2 ** 31), 1)
    .addOption(
      new Option('--delivery <protocol>', 'file server').choices(['ftp', 'ftps', 'sftp']).default('ftp'),
    )
    .option('--https', 'serve HTTPS in place of HTTP')
    .addOption(
      new Option('--auth <scheme>', "HTTP login (default: each model's own)").choices(['basic', 'digest']),
    )
    .option('--base-port <port>', 'fixed ports from here, two a camera', wholeNumber(1, MAX_PORT - 1))
    .option('--own-addresses', 'an address for each camera, from 127.1.0.1')
    .option('--first-index <n>', 'skip this many names and serials', wholeNumber(0, 1_000_000), 0)
    .option('--json', 'print the cameras as JSON')
    .action(async (options: SimOptions) => {
      const simulator = await import('../../simulator/index.ts');
      if (!options.listQuirks) await run(simulator, options);
      else if (options.json) printJson({ quirks: simulator.QUIRKS });
      else printTable(['QUIRK', 'EFFECT'], Object.entries(simulator.QUIRKS));
    });
}

async function run(simulator: typeof Simulator, options: SimOptions): Promise<void> {
  const { count, edge, basePort, ownAddresses, list } = options;
  if (edge > count) throw new UsageError(`--edge ${edge} is more than --count ${count}.`);
  if (basePort !== undefined && !ownAddresses && basePort + 2 * count - 1 > MAX_PORT) {
    throw new UsageError(`${counted(count, 'camera')} need ${2 * count} ports: lower --base-port.`);
  }
  const quirks = (options.quirk ?? [])
    .flatMap((names) => names.split(','))
    .map((name): Simulator.Quirk => {
      if (simulator.isQuirk(name)) return name;
      throw new UsageError(`There is no quirk "${name}". See camfleet sim --list-quirks.`);
    });

  const fleet = await simulator.startFleet({ ...options, quirks, latencyMs: options.latency });
  try {
    const stopped = stopRequested();
    try {
      writeFileSync(list, simulator.cameraList(fleet.cameras));
    } catch (error) {
      throw new Error(`The camera list cannot be written: ${(error as Error).message}`, { cause: error });
    }
    if (options.enrol) await enrolVirtualCameras(Api.connect(), fleet.cameras);
    describe(fleet, options);
    await stopped;
  } finally {
    await fleet.stop();
  }
}

function describe({ cameras }: Simulator.Fleet, { list, edge, enrol, json }: SimOptions): void {
  if (json) {
    const items = cameras.map(({ name, runner, serial, model, site, access }) => ({
      name,
      runner,
      serial,
      model,
      site,
      ...access,
    }));
    printJson({ list, items });
    return;
  }
  const [first] = cameras;
  if (!first) return;
  const { https, host, httpPort, username, password } = first.access;
  const url = `${https ? 'https' : 'http'}://${host}:${httpPort}/sim/input?type=di&id=0&status=trigger`;
  const file = /^[\w./-]+$/.test(list) ? list : `'${list.replaceAll("'", "'\\''")}'`;
  print(
    `Running ${counted(cameras.length, 'virtual camera')}${edge ? `, ${edge} with the edge agent` : ''}.`,
  );
  print(
    enrol ? 'The server has them.\n' : `\nAdd them to a running server:\n  camfleet cameras import ${file}`,
  );
  print(
    `Trigger an input of ${first.name}:\n  curl --anyauth${https ? ' -k' : ''} -u ${username}:${password} '${url}'`,
  );
  print('\nPress Ctrl+C to stop.');
}
