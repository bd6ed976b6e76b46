import { InvalidArgumentError, Option, type Command } from 'commander';
import type { AlertRule, SavedSearch, SavedSearchList } from '#contracts';
import { Api, route } from '../../api.ts';
import { UsageError } from '../../exit.ts';
import { wholeNumber } from '../../options.ts';
import { print, printJson, printTable } from '../../output.ts';
import { allowExclusions, pointingAtMistakes, queryOf } from './query-words.ts';

const UNITS = Object.entries({ d: 86_400, h: 3600, m: 60, s: 1 });
const USUAL_WINDOW_SECONDS = 300;

interface SaveOptions {
  since?: string;
  alertAbove?: number;
  within?: number;
  alertSilent?: number;
  json?: boolean;
}

function duration(text: string): number {
  const unit = UNITS.find(([name]) => text.endsWith(name));
  if (!unit || !/^[1-9]\d*\D$/.test(text))
    throw new InvalidArgumentError('Give a time such as 90s, 5m, 1h or 2d.');
  return parseInt(text) * unit[1];
}

function describe(rule: AlertRule | null): string {
  if (!rule) return '';
  const [name, length] = UNITS.find(([, seconds]) => rule.seconds % seconds === 0) ?? ['s', 1];
  const window = `${rule.seconds / length}${name}`;
  return rule.when === 'above' ? `over ${rule.count} within ${window}` : `a camera silent for ${window}`;
}

function stateOf({ alert, error, firingSince, silentCameras, checkedAt }: SavedSearch): string {
  if (!alert) return '';
  if (error !== null) return `not checked: ${error}`;
  if (firingSince === null) return checkedAt === null ? 'not checked yet' : 'ok';
  const names = [
    ...silentCameras.slice(0, 3),
    ...(silentCameras.length > 3 ? [`${silentCameras.length - 3} more`] : []),
  ];
  return `firing since ${firingSince}${names.length > 0 ? `: ${names.join(', ')}` : ''}`;
}

function ruleOf({ alertAbove, within, alertSilent }: SaveOptions): AlertRule | undefined {
  if (alertAbove !== undefined)
    return { when: 'above', count: alertAbove, seconds: within ?? USUAL_WINDOW_SECONDS };
  if (within !== undefined) throw new UsageError('--within needs --alert-above.');
  return alertSilent === undefined ? undefined : { when: 'silent', seconds: alertSilent };
}

async function save(name: string, query: string, options: SaveOptions): Promise<void> {
  const body = { query, since: options.since, alert: ruleOf(options) };
  const saved = await Api.connect().json<SavedSearch>('PUT', route`searches/${name}`, body);
  if (options.json) return printJson(saved);
  print(`Saved ${name}.${saved.alert ? ` Webhooks are notified of ${describe(saved.alert)}.` : ''}`);
}

export function registerSearches(program: Command): void {
  allowExclusions(program, 'searches', 'save');
  const searches = program.command('searches').description('save log searches, and alert on them');
  searches
    .command('save <name> [query...]')
    .description('save a search for "logs --saved", in place of any with that name')
    .option('--since <time>', 'its usual time range, such as 1d')
    .option('--alert-above <count>', 'alert when more entries than this match', wholeNumber(0, 1e9))
    .option('--within <time>', 'in this time (default: 5m)', duration)
    .addOption(
      new Option('--alert-silent <time>', 'alert when a camera has had no match for this long')
        .argParser(duration)
        .conflicts('alertAbove'),
    )
    .option('--json')
    .action((name: string, words: string[], options: SaveOptions) =>
      pointingAtMistakes(queryOf(words), save(name, queryOf(words), options)),
    );

  searches
    .command('list')
    .description('list the saved searches, and the state of their alerts')
    .option('--json')
    .action(async (options: { json?: boolean }) => {
      const list = await Api.connect().get<SavedSearchList>('searches');
      if (options.json) return printJson(list);
      const rows = list.items.map((search) => [
        search.name,
        search.query,
        describe(search.alert),
        stateOf(search),
      ]);
      printTable(['NAME', 'QUERY', 'ALERT', 'STATE'], rows);
    });

  searches
    .command('delete <name>')
    .description('delete a saved search and its alert')
    .action(async (name: string) => {
      await Api.connect().json('DELETE', route`searches/${name}`);
      print(`Deleted ${name}.`);
    });
}
