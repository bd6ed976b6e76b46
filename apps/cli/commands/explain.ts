import type { Command } from 'commander';
import type { EventExplanation, ExplainQuery } from '#contracts';
import { Api, route } from '../api.ts';
import { wholeNumber } from '../options.ts';
import { print, printJson } from '../output.ts';
import { logLine } from './logs/printing.ts';
import { pointingAtMistakes } from './logs/query-words.ts';

async function explain(
  camera: string,
  { json, ...question }: ExplainQuery & { json?: boolean },
): Promise<void> {
  const found = await Api.connect().get<EventExplanation>(route`cameras/${camera}/explanation`, question);
  if (json) return printJson(found);
  print(found.summary);
  for (const { message } of found.reasons) print(`  ${message}`);
  const version = found.version === null ? '' : ` version ${found.version}`;
  print(`\n${found.camera} ran ${found.template}${version}. The times above are in ${found.timeZone}.`);
  for (const caveat of found.caveats) print(caveat);
  if (found.entries.length > 0) print('\nIt logged:');
  for (const entry of found.entries) print(`  ${logLine(entry)}`);
}

export function registerExplain(program: Command): void {
  program
    .command('explain <camera>')
    .description('say why an event did or did not run, from recorded inputs and the files of that time')
    .requiredOption('--event <id>', "the event's id", wholeNumber(0, 2 ** 31))
    .requiredOption(
      '--at <time>',
      "23:15:02 or 2026-03-02T23:15:02 in the camera's zone, a time with an offset, or an age",
    )
    .option('--file <name>', 'if several task files have that event')
    .option('--json')
    .action((camera: string, options: ExplainQuery) => pointingAtMistakes('', explain(camera, options)));
}
