import type { Command } from 'commander';
import type { LogDrops, LogStatus } from '#contracts';
import { Api } from '../../api.ts';
import { confirm, wholeNumber } from '../../options.ts';
import { counted, print, printJson, printTable } from '../../output.ts';

const DROPS: Record<keyof LogDrops, string> = {
  syslogStrangers: 'syslog from unknown addresses',
  syslogAmbiguous: 'syslog from shared addresses',
  syslogOverload: 'syslog over UDP under overload',
  agentBatchesDeferred: 'agent batches delayed under load',
  agentBatchesInvalid: 'agent batches that were not valid',
};

export function registerLogStorage(program: Command): void {
  program
    .command('log-storage')
    .description('show how much log is stored and what was dropped, and set how long it is kept')
    .option('--keep-days <number>', 'keep this many whole days besides today', wholeNumber(1, 3650))
    .option('--json')
    .action(async ({ keepDays: days, json }: { keepDays?: number; json?: boolean }) => {
      const api = Api.connect();
      let status = await api.get<LogStatus>('logs/status');
      if (days !== undefined) {
        if (days < status.retentionDays)
          await confirm(`Delete the logs that are over ${counted(days, 'day')} old?`);
        status = await api.json<LogStatus>('PUT', 'logs/retention', { days });
      }
      if (json) return printJson(status);
      print(`Logs are kept for ${counted(status.retentionDays, 'day')}.\n`);
      printTable(
        ['DAY (UTC)', 'MB'],
        status.days.map(({ day, bytes }) => [day, (bytes / 1e6).toFixed(1)]),
      );
      print();
      printTable(
        ['REJECTED', 'COUNT'],
        Object.entries(DROPS).map(([name, title]) => [title, String(status.dropped[name as keyof LogDrops])]),
      );
    });
}
