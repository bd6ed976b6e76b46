import { posix } from 'node:path';
import { taskFile, taskPath } from '../fleet.ts';

/** Texts by their paths on a camera. */
export type Files = Record<string, string>;
/** By the names that a template uses, such as `vars.server`. */
export type Inputs = Record<string, string | undefined>;

export const VERSIONS = [1, 2, 3];
export const KEYS = ['server', 'port'];

/** From one version to another, files change, come and go. Each reads `vars.server`, and other inputs of its own. */
export function sourcesOf(template: string, version: number): Record<string, string> {
  const task = (words: string) => taskFile(`/usr/bin/logger ${template} v${version} ${words}`);
  const script = (words: string) => `#!/bin/sh\n# ${template} v${version} ${words}\n`;
  return [
    {
      [`${template}.xml`]: task('{{ vars.server }}'),
      [`${template}.sh`]: script('{{ camera.labels.site }}'),
    },
    {
      [`${template}.xml`]: task('{{ camera.name }}'),
      [`${template}.more.xml`]: task('more'),
      [`${template}.sh`]: script('{{ vars.server }}'),
    },
    { [`${template}.xml`]: task('{{ vars.server }} {{ vars.port }}') },
  ][version - 1]!;
}

/** Null if an input is missing. */
export function render(template: string, version: number, inputs: Inputs): Files | null {
  let lacking = false;
  const files = Object.entries(sourcesOf(template, version)).map(([name, source]) => [
    name.endsWith('.xml') ? taskPath(name) : `/mnt/flash/${name}`,
    source.replace(/{{ (\S+) }}/g, (_, input) => {
      lacking ||= inputs[input] === undefined;
      return inputs[input] ?? '';
    }),
  ]);
  return lacking ? null : Object.fromEntries(files);
}

export const templateOf = (path: string) => posix.basename(path).split('.')[0]!;

export function filesWhere(files: Files, test: (path: string) => boolean): Files {
  return Object.fromEntries(Object.entries(files).filter(([path]) => test(path)));
}

/** One short line for a failure's message. */
export function brief(files: Files): string {
  const words = (text: string) => /(?:logger|\n#) ([^<\n]*)/.exec(text)?.[1] ?? text;
  const each = Object.entries(files).map(([path, text]) => `${posix.basename(path)}: ${words(text)}`);
  return `{${each.sort().join('; ')}}`;
}
