import { once } from 'node:events';
import { Option, type Command } from 'commander';
import type {
  LogCount,
  LogEntry,
  LogExcerpt,
  LogFacets,
  LogFilter,
  LogHistogram,
  LogPage,
  SavedSearch,
} from '#contracts';
import { Api, route } from '../api.ts';
import { UsageError } from '../exit.ts';
import { wholeNumber } from '../options.ts';
import { print, printJson, warn } from '../output.ts';
import { follow } from './logs/following.ts';
import {
  logLine,
  printEntries,
  printEntry,
  printFacets,
  printHistogram,
  type Style,
} from './logs/printing.ts';
import { allowExclusions, pointingAtMistakes, queryOf } from './logs/query-words.ts';
import { registerSearches } from './logs/searches.ts';
import { registerLogStorage } from './logs/storage.ts';

export { logLine };

const PAGE_SIZE = 1000;
const VIEWS = ['count', 'follow', 'histogram', 'facets', 'export', 'around', 'story'];
const QUERY_HELP = `
A query:
  siren failed          both words, in any letter case
  "reload config"       a phrase            sire*        a prefix
  -heartbeat            not                 (a OR b) c   either, with brackets
  camera:gate-*  label.site:oslo  tag:crond  level:error  'level:>=warning'  kind:start
  file:siren.xml  event:2  template:siren  run:ID  rollout:12  exit:1  source:syslog`;

interface LogsOptions extends Style {
  since?: string;
  until?: string;
  limit?: number;
  saved?: string;
  exact?: boolean;
  count?: boolean;
  follow?: boolean;
  histogram?: boolean;
  facets?: boolean;
  export?: string;
  around?: string;
  story?: string;
}

async function listEntries(api: Api, filter: LogFilter, limit: number, style: Style): Promise<void> {
  const items: LogEntry[] = [];
  let cursor: string | undefined;
  let left = limit;
  do {
    const page = await api.get<LogPage>('logs', { ...filter, cursor, limit: Math.min(PAGE_SIZE, left) });
    if (style.json) items.push(...page.items);
    else printEntries(page.items, style);
    left -= page.items.length;
    cursor = page.next ?? undefined;
  } while (cursor !== undefined && left > 0);

  if (style.json) printEntries(items, style);
  else if (left === limit) warn('No log entry matches.');
  else if (cursor !== undefined) warn(`These are the newest ${limit}. Raise --limit for more.`);
}

async function exportEntries(api: Api, filter: LogFilter, format: string, limit?: number): Promise<void> {
  const body = await api.download('logs/export', { ...filter, format, limit });
  try {
    for await (const chunk of body) {
      if (!process.stdout.write(chunk as Uint8Array)) await once(process.stdout, 'drain');
    }
  } catch (error) {
    throw new Error('The export was interrupted and is not complete. Export shorter time ranges.', {
      cause: error,
    });
  }
}

async function showLogs(api: Api, filter: LogFilter, options: LogsOptions): Promise<void> {
  const { limit, json, exact } = options;
  if (options.follow) {
    return follow(api, filter, limit ?? 10, (entry) => printEntry(entry, options));
  } else if (options.count) {
    const total = await api.get<LogCount>('logs/count', filter);
    return json ? printJson(total) : print(String(total.count));
  } else if (options.histogram) {
    const histogram = await api.get<LogHistogram>('logs/histogram', {
      ...filter,
      exact,
      buckets: limit ?? 30,
    });
    return json ? printJson(histogram) : printHistogram(histogram);
  } else if (options.facets) {
    const facets = await api.get<LogFacets>('logs/facets', { ...filter, exact, limit });
    return json ? printJson(facets) : printFacets(facets);
  } else if (options.around !== undefined) {
    const path = route`logs/entries/${options.around}/context`;
    return printEntries((await api.get<LogExcerpt>(path, { before: limit, after: limit })).items, options);
  } else if (options.story !== undefined) {
    return printEntries((await api.get<LogExcerpt>(route`logs/runs/${options.story}`)).items, options);
  }
  return options.export === undefined
    ? listEntries(api, filter, limit ?? 100, options)
    : exportEntries(api, filter, options.export, limit);
}

async function run(words: string[], options: LogsOptions): Promise<void> {
  if (options.json && (options.follow || options.export !== undefined)) {
    throw new UsageError(
      '--json prints one document, so it cannot be used with a stream. "--export jsonl" gives JSON Lines.',
    );
  }
  const api = Api.connect();
  const saved =
    options.saved === undefined ? undefined : await api.get<SavedSearch>(route`searches/${options.saved}`);
  const parts = [saved?.query ?? '', queryOf(words)].filter((part) => part.trim() !== '');
  const query = parts.map((part) => (parts.length > 1 ? `(${part})` : part)).join(' ');
  const filter = { query, since: options.since ?? saved?.since ?? undefined, until: options.until };
  await pointingAtMistakes(query, showLogs(api, filter, options));
}

export function registerLogs(program: Command): void {
  const view = (flags: string, description: string): Option => {
    const option = new Option(flags, description);
    return option.conflicts(VIEWS.filter((name) => name !== option.name()));
  };
  allowExclusions(program, 'logs');
  program
    .command('logs')
    .description("search the cameras' logs, newest first")
    .argument('[query...]', 'see below')
    .option('--since <time>', 'an age (15m, 1h, 7d) or a time (2026-03-02T08:00:00Z)')
    .option('--until <time>', 'the same, for the end')
    .option('--limit <number>', 'how many entries (default: 100)', wholeNumber(1, 1_000_000))
    .option('--saved <name>', 'start from a saved search')
    .addOption(view('-f, --follow', 'keep printing entries as they arrive').conflicts('until'))
    .addOption(view('--count', 'print only how many entries match'))
    .addOption(view('--histogram', 'count them over time'))
    .addOption(view('--facets', 'count them by camera, level, tag and more'))
    .option('--exact', 'never estimate a histogram or facets')
    .addOption(view('--export <format>', 'write every match to standard output').choices(['csv', 'jsonl']))
    .option('--ids', "put each entry's id and run first")
    .addOption(view('--around <id>', "show the camera's entries before and after that one"))
    .addOption(view('--story <run>', 'show a run from its trigger to its exit'))
    .option('--json')
    .addHelpText('after', QUERY_HELP)
    .action(run);
  registerSearches(program);
  registerLogStorage(program);
}
