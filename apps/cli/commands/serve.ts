import { InvalidArgumentError, type Command } from 'commander';
import { COMMAND, stopRequested, withServer } from '../hosting.ts';
import { portNumber } from '../options.ts';
import { print } from '../output.ts';

interface ServeOptions {
  role?: string;
  dataDir?: string;
  host?: string;
  port?: number;
  mqttPort?: number;
  syslogPort?: number;
}

function addRoles(list: string, earlier: string | undefined): string {
  if (!list.split(',').every((word) => /^(api|worker|ingest|all)$/.test(word.trim()))) {
    throw new InvalidArgumentError('Give api, worker, ingest or all, or several separated by commas.');
  }
  return earlier === undefined ? list : `${earlier},${list}`;
}

export function registerServe(program: Command): void {
  program
    .command('serve')
    .description('run the server, with its database, queue and broker')
    .option(
      '--role <roles>',
      'run only these of api, worker and ingest; may be repeated (default: all)',
      addRoles,
    )
    .option('--data-dir <folder>', 'where everything is stored (default: ./data)')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <number>', 'the port of the API (default: 8080)', portNumber)
    .option('--mqtt-port <number>', 'the port of the embedded broker (default: 1883)', portNumber)
    .option(
      '--syslog-port <number>',
      'receive syslog on this port, over UDP and TCP (default: off)',
      portNumber,
    )
    .action(async ({ role, ...options }: ServeOptions) => {
      const stopped = stopRequested();
      await withServer({ ...options, roles: role }, async (server) => {
        if (server.admin.isNew) print(`Next, in another terminal: ${COMMAND} cameras import FILE`);
        await stopped;
      });
    });
}
