import { LogEntry, type LogExportQuery } from '#contracts';
import { csvLine } from '../platform/index.ts';

const COLUMNS = LogEntry.keyof().options;
/** Without it, spreadsheets read the file in a legacy code page. */
const BYTE_ORDER_MARK = '\ufeff';

export const EXPORT_TYPES = { csv: 'text/csv; charset=utf-8', jsonl: 'application/jsonl; charset=utf-8' };

/** An export may well be printed, so it holds no control character that a terminal would act on. */
function spelledOut(text: string, escape: string, digits: number): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (mark) => escape + mark.charCodeAt(0).toString(16).padStart(digits, '0'),
  );
}

function csvCell(value: LogEntry[keyof LogEntry]): string {
  if (value === null) return '';
  return spelledOut(typeof value === 'object' ? JSON.stringify(value) : String(value), '\\x', 2);
}

/** The file, a page at a time. */
export async function* exportChunks(
  pages: AsyncIterable<LogEntry[]>,
  format: LogExportQuery['format'],
): AsyncGenerator<string> {
  const line = (entry: LogEntry): string =>
    format === 'csv'
      ? csvLine(COLUMNS.map((column) => csvCell(entry[column])))
      : `${spelledOut(JSON.stringify(entry), '\\u', 4)}\n`;
  let head = format === 'csv' ? BYTE_ORDER_MARK + csvLine(COLUMNS) : '';
  for await (const page of pages) {
    yield head + page.map(line).join('');
    head = '';
  }
}
