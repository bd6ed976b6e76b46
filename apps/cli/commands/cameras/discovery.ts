import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Discovered, DiscoveryRequest, Sighting } from '#contracts';
import { Api } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { wholeNumber } from '../../options.ts';
import { counted, print, printJson, printTable, warn } from '../../output.ts';
import { PASSWORD_OPTION, readPassword } from './password.ts';
import { addressOf } from './viewing.ts';

interface Options extends Pick<DiscoveryRequest, 'ports' | 'https'> {
  username: string;
  passwordStdin?: boolean;
  csv?: boolean;
  json?: boolean;
}

function portList(text: string): number[] {
  return text.split(',').flatMap((part) => {
    const [from = 0, to = from, extra] = part.trim().split('-').map(wholeNumber(1, 65535));
    if (to < from || extra) throw new InvalidArgumentError('Write ports as 80,8080 or 8000-8010.');
    return Array.from({ length: to - from + 1 }, (_, offset) => from + offset);
  });
}

/** Named by address, which is the one thing that the device cannot choose. */
function printList(sightings: readonly Sighting[]): void {
  print('name,host,http_port,https,username,password');
  for (const { host, httpPort, https } of sightings) {
    print(`cam-${host.replaceAll('.', '-')}-${httpPort},${host},${httpPort},${https},,`);
  }
}

function printSightings(sightings: readonly Sighting[]): void {
  const rows = sightings.map((sighting) => [
    addressOf(sighting),
    sighting.isCamera ? (sighting.model ?? 'a camera') : 'another web server',
    sighting.serial ?? '',
    sighting.knownAs ?? '',
    sighting.problem ?? '',
  ]);
  if (rows.length > 0) printTable(['ADDRESS', 'DEVICE', 'SERIAL', 'KNOWN AS', 'PROBLEM'], rows);
}

export function registerDiscovery(cameras: Command): void {
  cameras
    .command('discover <range>')
    .description('look for cameras in 127.0.10.0/24 or 127.0.10.1-50, from the server (admins only)')
    .option('--ports <list>', 'such as 80,8080 or 8000-8010; by default 80, or 443 with --https', portList)
    .option('--https')
    .option('--username <name>', 'with a password, it also reads models and serials', 'root')
    .option(...PASSWORD_OPTION)
    .addOption(new Option('--csv', 'print the new cameras as a list to fill in and import').conflicts('json'))
    .option('--json')
    .action(async (range: string, { ports, https, username, passwordStdin, csv, json }: Options) => {
      const login = passwordStdin ? { username, password: await readPassword() } : undefined;
      const request: DiscoveryRequest = { range, ports, https, login };
      const result = await Api.connect().post<Discovered>('cameras/discover', request);
      if (result.tried < result.total) {
        warn(
          `error: The time limit was reached after ${result.tried} of ${result.total}. Search a smaller range.`,
        );
        process.exitCode = EXIT_FAILED;
      }
      if (json) return printJson(result);
      const found = result.items.filter(({ isCamera }) => isCamera);
      const fresh = found.filter(({ knownAs }) => knownAs === null);
      if (csv) printList(fresh);
      else printSightings(result.items);
      warn(
        `Tried ${result.tried}, and found ${counted(found.length, 'camera')}, ${fresh.length} of them new.`,
      );
    });
}
