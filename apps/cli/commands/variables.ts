import { Option, type Command } from 'commander';
import type {
  CameraVariables,
  ChangedVariables,
  EffectiveVariable,
  VariableChange,
  VariableHistory,
  VariableList,
} from '#contracts';
import { Api, route } from '../api.ts';
import { UsageError } from '../exit.ts';
import { wholeNumber } from '../options.ts';
import { counted, print, printJson, printTable, shellWord, warn } from '../output.ts';
import { readPassword } from './cameras/password.ts';
import { someNames } from './rollout/wording.ts';

const MAX_INPUT_BYTES = 64 * 1024;

interface Options {
  camera?: string;
  label?: string;
  template?: string;
  secret?: boolean;
  stdin?: boolean;
  json?: boolean;
}

export function registerVariables(program: Command): void {
  const vars = program.command('vars').description("set the values of templates' variables");
  const command = (usage: string, description: string): Command =>
    vars
      .command(usage)
      .description(description)
      .addOption(new Option('--camera <name>', 'for one camera').conflicts('label'))
      .option('--label <key=value>', 'for every camera with this label')
      .option('--json');

  command('set <KEY=VALUE...>', 'set values; cameras get them with the next rollout')
    .option('--secret', 'never show these values again')
    .option('--stdin', 'read the value of one KEY from standard input, as a secret')
    .action(async (words: string[], options: Options) => {
      requireOwner(options);
      const set = options.stdin ? [await secretFromInput(words)] : words.map(assignment);
      await change(
        { set, secret: options.secret ?? options.stdin },
        `Set ${set.map(({ key }) => key).join(', ')}`,
        options,
      );
    });

  command('unset <KEY...>', 'remove values').action(async (unset: string[], options: Options) => {
    requireOwner(options);
    await change({ unset }, `Unset ${unset.join(', ')}`, options);
  });

  command('list', 'list what is set; with --camera, each value that applies and where it comes from')
    .option('--template <name>', 'with --camera: the variables of this template')
    .action(async (options: Options) => {
      if (options.camera !== undefined) return listForCamera(options.camera, options);
      if (options.template !== undefined) throw new UsageError('--template needs --camera.');
      const list = await Api.connect().get<VariableList>('variables', { label: options.label });
      if (options.json) return printJson(list);
      const rows = list.items.map((item) => [ownerOf(item), item.key, item.value ?? '(secret)']);
      printTable(['FOR', 'VARIABLE', 'VALUE'], rows);
    });

  command('history [KEY]', "show who changed what, newest first; with --camera, also its groups' changes")
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 50)
    .action(showHistory);
}

function ownerOf({ camera, label }: { camera: string | null; label: string | null }): string {
  return camera === null ? `label ${label ?? ''}` : `camera ${camera}`;
}

async function showHistory(
  key: string | undefined,
  { camera, label, limit, json }: Options & { limit: number },
): Promise<void> {
  const query = { camera, label, key, limit: String(limit) };
  const history = await Api.connect().get<VariableHistory>('variables/history', query);
  if (json) return printJson(history);
  if (history.items.length === 0) return warn('No change was recorded.');
  const rows = history.items.map((item) => [
    item.time,
    item.actor,
    ownerOf(item),
    item.key,
    item.action === 'added' ? '(not set)' : (item.before ?? '(secret)'),
    item.action === 'removed' ? '(not set)' : (item.after ?? '(secret)'),
  ]);
  printTable(['TIME', 'BY', 'FOR', 'VARIABLE', 'FROM', 'TO'], rows);
}

function requireOwner({ camera, label }: Options): void {
  if (camera === undefined && label === undefined)
    throw new UsageError('Give --camera NAME or --label key=value.');
  if (label?.includes('=') === false) throw new UsageError('--label takes key=value, such as site=oslo.');
}

function assignment(word: string): { key: string; value: string } {
  const at = word.indexOf('=');
  // The word is not repeated, since it may be a password.
  if (at < 1) throw new UsageError('Write each value as KEY=VALUE, or give one KEY with --stdin.');
  return { key: word.slice(0, at), value: word.slice(at + 1) };
}

async function secretFromInput([key = '', ...others]: string[]): Promise<{ key: string; value: string }> {
  if (others.length > 0 || key.includes('='))
    throw new UsageError('With --stdin, give one KEY and no value.');
  const value = process.stdin.isTTY ? await readPassword() : await readInput();
  if (value === '') throw new Error(`Standard input was empty. For an empty value, write ${key}=`);
  return { key, value };
}

async function readInput(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MAX_INPUT_BYTES) throw new Error('Standard input is too long for a value.');
  }
  const { decodeText } = await import('#task-file');
  return decodeText(bytes).text.replace(/\r?\n$/, '');
}

async function change(
  what: Partial<VariableChange>,
  done: string,
  { camera, label, json }: Options,
): Promise<void> {
  const changed = await Api.connect().json<ChangedVariables>('PATCH', 'variables', {
    camera,
    label,
    ...what,
  });
  if (json) return printJson(changed);
  print(`${done} for ${camera ?? `${label ?? ''} (${counted(changed.cameras, 'camera')})`}.`);
  for (const { template, version, cameras, select } of changed.outdated) {
    print(
      `${template} version ${version} is now outdated on ${counted(cameras.length, 'camera')}: ${someNames(cameras)}`,
    );
    print(
      `  camfleet rollout start ${shellWord(template)} --template-version ${version} --select ${shellWord(select)}`,
    );
  }
}

async function listForCamera(camera: string, { template, json }: Options): Promise<void> {
  const list = await Api.connect().get<CameraVariables>(route`cameras/${camera}/variables`, { template });
  if (json) return printJson(list);
  const rows = list.items.map((item) => {
    const hasValue = item.origin !== 'missing' && item.origin !== 'conflict';
    return [item.key, item.value ?? (hasValue ? '(secret)' : ''), originOf(item), item.template ?? ''];
  });
  printTable(['VARIABLE', 'VALUE', 'FROM', 'TEMPLATE'], rows);
  for (const problem of new Set(list.items.flatMap((item) => item.problem ?? []))) warn(problem);
}

function originOf({ origin, labels, overrides }: EffectiveVariable): string {
  if (origin === 'camera' && overrides.length > 0) return `camera, over ${overrides.join(', ')}`;
  return labels.length > 0 ? `${origin} ${labels.join(', ')}` : origin;
}
