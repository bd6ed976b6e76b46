import { Option, type Command } from 'commander';
import type { AuditList, AuditQuery, IssuedToken, NewToken, Role, TokenList } from '#contracts';
import { Api, route } from '../api.ts';
import { wholeNumber } from '../options.ts';
import { print, printJson, printTable, warn } from '../output.ts';

export function registerAccess(program: Command): void {
  const tokens = program.command('tokens').description('create, list and revoke API tokens');

  tokens
    .command('create <name>')
    .description('create a token and print it, once')
    .addOption(new Option('--role <role>').choices(['viewer', 'operator', 'admin']).default('viewer'))
    .option('--days <number>', 'let it expire after this many days (default: 90)', wholeNumber(1, 3650))
    .option('--json')
    .action(async (name: string, options: { role: Role; days?: number; json?: boolean }) => {
      const request: NewToken = { name, role: options.role, expiresInDays: options.days };
      const issued = await Api.connect().post<IssuedToken>('tokens', request);
      if (options.json) return printJson(issued);
      print(issued.token);
      warn(`It is shown only now, and expires at ${issued.expiresAt ?? 'no time'}.`);
    });

  tokens
    .command('list')
    .description('list the tokens that are not revoked')
    .option('--json')
    .action(async (options: { json?: boolean }) => {
      const list = await Api.connect().get<TokenList>('tokens');
      if (options.json) return printJson(list);
      const rows = list.items.map(({ id, name, role, expiresAt, lastUsedAt }) => [
        id,
        name,
        role,
        expiresAt ?? 'never',
        lastUsedAt ?? 'never',
      ]);
      printTable(['ID', 'NAME', 'ROLE', 'EXPIRES', 'LAST USED'], rows);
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
    .option('--before <id>', 'only entries older than this one', wholeNumber(1, 2 ** 31 - 1))
    .option('--actor <name>', 'only what this user or token did')
    .option('--action <prefix>', 'only actions that start with this, such as camera. or user.create')
    .option('--subject <name>', 'only what was done to this camera, template, user…')
    .option('--json')
    .action(async ({ json, ...query }: AuditQuery & { json?: boolean }) => {
      const list = await Api.connect().get<AuditList>('audit', query);
      if (json) return printJson(list);
      const rows = list.items.map((entry) => [
        String(entry.id),
        entry.time,
        entry.actor,
        entry.action,
        entry.subject,
        JSON.stringify(entry.detail),
      ]);
      printTable(['ID', 'TIME', 'WHO', 'ACTION', 'SUBJECT', 'DETAIL'], rows);
    });
}
