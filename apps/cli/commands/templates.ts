import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import type {
  PushedTemplate,
  TemplateDetail,
  TemplateDiff,
  TemplateList,
  TemplatePreview,
  TemplateSource,
  TemplateVariable,
} from '#contracts';
import { Api, route } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { confirm, wholeNumber } from '../options.ts';
import { counted, print, printJson, printTable, warn } from '../output.ts';

interface Options {
  json?: boolean;
  name?: string;
  note?: string;
  at?: number;
}

const versionNumber = wholeNumber(1, 2 ** 31 - 1);
// `--version` belongs to the program, wherever it stands.
const AT = ['--at <version>', 'a version other than the latest', versionNumber] as const;

export function registerTemplates(program: Command): void {
  const templates = program.command('templates').description('store, compare and preview task templates');

  templates
    .command('push <path>')
    .description('check a task file or a folder, and store it as a new version')
    .option('--name <name>', "the template's name (default: that of the file or folder)")
    .option('--note <text>', 'what changed, and why')
    .option('--json')
    .action((path: string, options: Options) =>
      push(path, options.name ?? basename(resolve(path)).replace(/\.xml$/i, ''), options),
    );

  templates.command('list').description('list the templates').option('--json').action(list);

  templates
    .command('show <name>')
    .description("show a template's files, variables and versions")
    .option(...AT)
    .option('--source', 'print the files too')
    .option('--json')
    .action(show);

  templates
    .command('diff <name>')
    .description('compare two versions: by default, the latest with the one before')
    .argument('[from]', 'the older version', versionNumber)
    .argument('[to]', 'the newer version', versionNumber)
    .option('--json')
    .action(async (name: string, from: number | undefined, to: number | undefined, options: Options) => {
      const diff = await Api.connect().get<TemplateDiff>(route`templates/${name}/diff`, { from, to });
      if (options.json) return printJson(diff);
      if (diff.files.length === 0) print(`Versions ${diff.from ?? 0} and ${diff.to} are the same.`);
      for (const file of diff.files) print(file.diff.replace(/\n$/, ''));
    });

  templates
    .command('pull <name> [folder]')
    .description('write a version into a new folder, to edit and push again')
    .option(...AT)
    .option('--json')
    .action(async (name: string, folder: string | undefined, options: Options) => {
      const source = await Api.connect().get<TemplateSource>(route`templates/${name}/source`, {
        version: options.at,
      });
      await write(folder ?? name, source.files, `${name} version ${source.version}`, options);
    });

  templates
    .command('preview <name>')
    .description('print the files as one camera would get them, with secrets masked')
    .requiredOption('--camera <name>')
    .option(...AT)
    .option('--json')
    .action(preview);

  templates
    .command('delete <name>')
    .description('delete a template that no camera holds, with its versions and past rollouts')
    .option('--json')
    .action(async (name: string, options: Options) => {
      await confirm(`Delete ${name}, with all its versions and the records of its rollouts?`);
      await Api.connect().json('DELETE', route`templates/${name}`);
      if (options.json) return printJson({ deleted: name });
      print(`Deleted ${name}.`);
    });

  registerStarters(templates);
}

function registerStarters(templates: Command): void {
  templates
    .command('starters')
    .description('list the templates that come with camfleet')
    .option('--json')
    .action(async (options: Options) => {
      const items = (await import('./templates/starters.ts')).listStarters();
      if (options.json) return printJson({ items });
      for (const { name, description, needs } of items) {
        print(`${name}\n  ${description}${needs.length > 0 ? `\n  Needs: ${needs.join(', ')}` : ''}`);
      }
      print(
        '\n"camfleet templates install NAME" stores one; "camfleet templates copy NAME" gives you its files.',
      );
    });

  templates
    .command('install <starter>')
    .description('store a starter as a template')
    .option('--name <name>', "the template's name (default: the starter's)")
    .option('--json')
    .action(async (name: string, options: Options) => {
      const { path, needs } = (await import('./templates/starters.ts')).starterNamed(name);
      await push(path, options.name ?? name, { ...options, note: `From the starter ${name}` });
      if (needs.length > 0 && !options.json) print(`Give it ${needs.join(', ')} with "camfleet vars set".`);
    });

  templates
    .command('copy <starter> [folder]')
    .description("copy a starter's files into a new folder")
    .option('--json')
    .action(async (name: string, folder: string | undefined, options: Options) => {
      const { path } = (await import('./templates/starters.ts')).starterNamed(name);
      const { readTemplateFolder } = await import('./templates/folder.ts');
      await write(folder ?? name, readTemplateFolder(path).files, name, options);
    });
}

async function push(path: string, name: string, { note, json }: Options): Promise<void> {
  const { readTemplateFolder } = await import('./templates/folder.ts');
  const { describeTemplateFinding } = await import('#contracts');
  const { files, skipped } = readTemplateFolder(path);
  const pushed = await Api.connect().post<PushedTemplate>(route`templates/${name}/versions`, { note, files });
  pushed.skipped.push(...skipped);
  if (json) return printJson(pushed);
  if (pushed.skipped.length > 0) warn(`Left out: ${pushed.skipped.join(', ')}`);
  for (const warning of pushed.warnings) warn(describeTemplateFinding(warning));
  print(
    pushed.created
      ? `Stored ${name} version ${pushed.version}.`
      : `${name} version ${pushed.version} has this content already. Nothing new was stored.`,
  );
}

async function write(
  folder: string,
  files: TemplateSource['files'],
  what: string,
  { json }: Options,
): Promise<void> {
  (await import('./templates/folder.ts')).writeTemplateFolder(folder, files);
  if (json) return printJson({ folder, files: files.map(({ path }) => path) });
  print(`Wrote ${what} to ${folder}: ${counted(files.length, 'file')}.`);
}

async function list(options: Options): Promise<void> {
  const { items } = await Api.connect().get<TemplateList>('templates');
  if (options.json) return printJson({ items });
  if (items.length === 0)
    return print('There are no templates yet. "camfleet templates starters" lists some to begin with.');
  printTable(
    ['NAME', 'VERSION', 'CAMERAS', 'DESCRIPTION'],
    items.map(({ name, version, cameras, description }) => [
      name,
      String(version),
      String(cameras),
      description,
    ]),
  );
}

async function show(name: string, options: Options & { source?: boolean }): Promise<void> {
  const detail = await Api.connect().get<TemplateDetail>(route`templates/${name}`, { version: options.at });
  if (options.json) return printJson(detail);
  print(`${name} version ${detail.version}${detail.description && `: ${detail.description}`}\n`);
  printTable(
    ['FILE', 'KIND'],
    detail.files.map(({ path, kind }) => [path, kind]),
  );
  if (detail.variables.length > 0) {
    print();
    printTable(['VARIABLE', 'TYPE', 'DEFAULT', 'DESCRIPTION'], detail.variables.map(variableRow));
  }
  print();
  printTable(
    ['VERSION', 'TIME', 'AUTHOR', 'CAMERAS', 'NOTE'],
    detail.versions.map((row) => [
      String(row.version),
      row.createdAt,
      row.author,
      String(row.cameras),
      row.note,
    ]),
  );
  if (options.source) printFiles(detail.files, '\n');
}

function variableRow(variable: TemplateVariable): string[] {
  const { key, type, choices, min, max, secret, required, description = '' } = variable;
  const bounds = min === undefined && max === undefined ? '' : ` ${min ?? ''}..${max ?? ''}`;
  const form = `${choices?.join('|') ?? type + bounds}${secret ? ', secret' : ''}`;
  return [key, form, required ? '(required)' : String(variable.default ?? ''), description];
}

async function preview(name: string, options: Options & { camera: string }): Promise<void> {
  const query = { camera: options.camera, version: options.at };
  const result = await Api.connect().get<TemplatePreview>(route`templates/${name}/preview`, query);
  if (result.findings.some(({ severity }) => severity === 'error')) process.exitCode = EXIT_FAILED;
  if (options.json) return printJson(result);
  printFiles(result.files, '');
  const { describeTemplateFinding } = await import('#contracts');
  for (const finding of result.findings) warn(describeTemplateFinding(finding));
}

function printFiles(files: TemplatePreview['files'], lead: string): void {
  const sections = files.map(
    ({ path, text }) => `==> ${path} <==\n${text?.replace(/\r\n?/g, '\n').trimEnd() ?? '(binary)'}`,
  );
  print(lead + sections.join('\n\n'));
}
