import { Option, type Command } from 'commander';
import type { Role, SignInLink, User, UserChange, UserList } from '#contracts';
import { Api, route } from '../api.ts';
import { canAsk, confirm } from '../options.ts';
import { print, printJson, printTable, warn } from '../output.ts';
import { readPassword } from './cameras/password.ts';

interface Output {
  json?: boolean;
}

const ROLES = ['viewer', 'operator', 'admin'];

async function newPassword(): Promise<string> {
  const password = await readPassword('New password');
  if (canAsk() && password !== (await readPassword('Repeat the password'))) {
    throw new Error('The two passwords differ. Nothing was changed.');
  }
  return password;
}

async function change(name: string, what: UserChange, { json }: Output, done: string): Promise<void> {
  const user = await Api.connect().json<User>('PATCH', route`users/${name}`, what);
  if (json) return printJson(user);
  print(`${user.name} ${done}.`);
}

export function registerUsers(program: Command): void {
  program
    .command('dashboard')
    .description('print an address that signs your browser in, once')
    .option('--json')
    .action(async ({ json }: Output) => {
      const api = Api.connect();
      const { link, expiresAt, publicUrl } = await api.post<SignInLink>('session/links');
      const url = `${publicUrl ?? api.url}/#link=${link}`;
      if (json) return printJson({ url, expiresAt });
      print(url);
      warn('It works once, within an hour.');
    });

  const users = program.command('users').description('add, change and remove the people who may sign in');
  const command = (usage: string, description: string): Command =>
    users.command(usage).description(description).option('--json');

  command('list', 'list the users').action(async ({ json }: Output) => {
    const list = await Api.connect().get<UserList>('users');
    if (json) return printJson(list);
    printTable(
      ['NAME', 'ROLE', 'STATE', 'LAST SIGN-IN'],
      list.items.map((user) => [
        user.name,
        user.role,
        user.disabled ? 'disabled' : 'active',
        user.lastSignInAt ?? 'never',
      ]),
    );
  });

  command('add <name>', 'add a user; the password is asked for, or read from standard input')
    .addOption(new Option('--role <role>').choices(ROLES).default('viewer'))
    .action(async (name: string, { role, json }: Output & { role: Role }) => {
      const user = await Api.connect().post<User>('users', { name, role, password: await newPassword() });
      if (json) return printJson(user);
      print(`Added ${user.name} as ${user.role}.`);
    });

  command('password <name>', "set a user's password, asked for or read from standard input").action(
    async (name: string, output: Output) =>
      change(
        name,
        { password: await newPassword() },
        output,
        'has a new password, and is signed out everywhere',
      ),
  );

  command('role <name> <role>', `give a user another role: ${ROLES.join(', ')}`).action(
    (name: string, role: Role, output: Output) => change(name, { role }, output, `is now ${role}`),
  );

  command('disable <name>', 'sign a user out, and block their sign-in').action(
    (name: string, output: Output) => change(name, { disabled: true }, output, 'is disabled'),
  );

  command('enable <name>', 'let a disabled user sign in again').action((name: string, output: Output) =>
    change(name, { disabled: false }, output, 'may sign in'),
  );

  command('remove <name>', 'remove a user; the audit trail keeps what they did').action(
    async (name: string, { json }: Output) => {
      await confirm(`Remove the user ${name}?`);
      await Api.connect().json('DELETE', route`users/${name}`);
      if (json) return printJson({ removed: name });
      print(`Removed ${name}.`);
    },
  );
}
