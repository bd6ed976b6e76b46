import type { LogEntry, LogFacets, LogHistogram } from '#contracts';
import { print, printJson, printTable, warn } from '../../output.ts';

const BAR_WIDTH = 50;

export interface Style {
  json?: boolean;
  ids?: boolean;
}

export function logLine({ time, camera, level, tag, message }: LogEntry): string {
  const text = `${tag === '' ? '' : `${tag}: `}${message}`.replaceAll('\n', '\\n');
  return `${time}  ${camera || '-'}  ${level.padEnd(7)}  ${text}`;
}

export function printEntry(entry: LogEntry, { ids }: Style): void {
  print(ids ? `${entry.id}  ${entry.run ?? '-'}  ${logLine(entry)}` : logLine(entry));
}

export function printEntries(items: LogEntry[], style: Style): void {
  if (style.json) printJson({ items });
  else for (const entry of items) printEntry(entry, style);
}

function printTotal({ total, approximate }: LogHistogram | LogFacets): void {
  warn(
    approximate
      ? `About ${total} entries, estimated from a sample. --exact counts them all.`
      : `${total} in all.`,
  );
}

export function printHistogram(histogram: LogHistogram): void {
  const highest = Math.max(1, ...histogram.buckets.map(({ count }) => count));
  for (const { time, count } of histogram.buckets) {
    const bar = '#'.repeat(Math.ceil((BAR_WIDTH * count) / highest));
    print(`${time.replace('.000', '')}  ${String(count).padStart(String(highest).length)}  ${bar}`.trimEnd());
  }
  printTotal(histogram);
}

export function printFacets(facets: LogFacets): void {
  const rows = facets.facets.flatMap(({ field, values }) =>
    values.map(({ value, count }) => [field, value, String(count)]),
  );
  printTable(['FIELD', 'VALUE', 'COUNT'], rows);
  printTotal(facets);
}
