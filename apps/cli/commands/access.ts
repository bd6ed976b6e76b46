import { Option, type Command } from 'commander';
import type { AuditList, IssuedToken, NewToken, Role, TokenList } from '#contracts';
import { Api, route } from '../api.ts';
import { wholeNumber } from '../options.ts';
import { print, printJson, printTable, warn } from '../output.ts';

export function registerAccess(program: Command): void {
  const tokens = program.command('tokens').description('create, list and revoke API tokens');

  tokens
    .command('create <name>')
    .description('create a token and print it, once')
    .addOption(new Option('--role <role>').choices(['viewer', 'operator', 'admin']).default('viewer'))
    .option('--days <number>', 'let it expire after this many days', wholeNumber(1, 3650))
    .option('--json')
    .action(async (name: string, options: { role: Role; days?: number; json?: boolean }) => {
      const request: NewToken = { name, role: options.role, expiresInDays: options.days };
      const issued = await Api.connect().post<IssuedToken>('tokens', request);
      if (options.json) return printJson(issued);
      print(issued.token);
      warn('It is shown only now.');
    });

  tokens
    .command('list')
    .description('list the tokens that are not revoked')
    .option('--json')
    .action(async (options: { json?: boolean }) => {
      const list = await Api.connect().get<TokenList>('tokens');
      if (options.json) return printJson(list);
      const rows = list.items.map(({ id, name, role, expiresAt }) => [id, name, role, expiresAt ?? 'never']);
      printTable(['ID', 'NAME', 'ROLE', 'EXPIRES'], rows);
    });

  tokens
    .command('revoke <id>')
    .description('make a token stop working')
    .action(async (id: string) => {
      await Api.connect().json('DELETE', route`tokens/${id}`);
      print('Revoked.');
    });

  program
    .command('audit')
    .description('show who changed what, newest first')
    .option('--limit <number>', 'how many entries', wholeNumber(1, 1000), 100)
    .option('--json')
    .action(async (options: { limit: number; json?: boolean }) => {
      const list = await Api.connect().get<AuditList>('audit', { limit: options.limit });
      if (options.json) return printJson(list);
      const rows = list.items.map((entry) => [
        entry.time,
        entry.actor,
        entry.action,
        entry.subject,
        JSON.stringify(entry.detail),
      ]);
      printTable(['TIME', 'WHO', 'ACTION', 'SUBJECT', 'DETAIL'], rows);
    });
}
