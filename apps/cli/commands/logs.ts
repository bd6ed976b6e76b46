import type { Command } from 'commander';
import type { LogCount, LogEntry, LogPage } from '#contracts';
import { Api, ApiError } from '../api.ts';
import { UsageError } from '../exit.ts';
import { wholeNumber } from '../options.ts';
import { print, printJson, warn } from '../output.ts';

const PAGE_SIZE = 1000;

interface LogsOptions {
  since?: string;
  until?: string;
  limit: number;
  count?: boolean;
  json?: boolean;
}

export function logLine({ time, camera, level, tag, message }: LogEntry): string {
  const text = `${tag === '' ? '' : `${tag}: `}${message}`.replaceAll('\n', '\\n');
  return `${time}  ${camera}  ${level.padEnd(7)}  ${text}`;
}

async function showLogs(words: string[], { since, until, limit, count, json }: LogsOptions): Promise<void> {
  const api = Api.connect();
  const filter = { query: words.join(' '), since, until };
  if (count) {
    const total = await api.get<LogCount>('logs/count', filter);
    return json ? printJson(total) : print(String(total.count));
  }
  const items: LogEntry[] = [];
  let cursor: string | undefined;
  do {
    const page = await api.get<LogPage>('logs', {
      ...filter,
      cursor,
      limit: Math.min(PAGE_SIZE, limit - items.length),
    });
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor !== undefined && items.length < limit);

  if (json) return printJson({ items });
  for (const entry of items) print(logLine(entry));
  if (items.length === 0) warn('No log entry matches.');
  else if (cursor !== undefined) warn(`These are the newest ${limit}. Raise --limit for more.`);
}

export function registerLogs(program: Command): void {
  program
    .command('logs')
    .description("search the cameras' logs, newest first")
    .argument('[query...]', 'words, "phrases" and fields such as camera:gate-1, level:error or kind:start')
    .option('--since <time>', 'an age (15m, 1h, 7d) or a time (2026-03-02T08:00:00Z)')
    .option('--until <time>', 'the same, for the end')
    .option('--limit <number>', 'how many entries', wholeNumber(1, 1_000_000), 100)
    .option('--count', 'print only how many entries match')
    .option('--json')
    .action((words: string[], options: LogsOptions) =>
      showLogs(words, options).catch((error: unknown) => {
        throw error instanceof ApiError && error.problem.status === 400
          ? new UsageError(error.message)
          : error;
      }),
    );
}
