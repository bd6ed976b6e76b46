import { isUtf8 } from 'node:buffer';
import { CsvError, parse } from 'csv-parse/sync';
import type { ImportRemark } from '#contracts';
import { decodeText } from '#task-file';
import { Problem } from '../../platform/index.ts';
import { isHeader } from './columns.ts';
import { HEADER_WITHIN_ROWS, MAX_ROWS, noHeader, type Table } from './table.ts';

const SEPARATORS = [',', ';', '\t', '|'];
const HEADER_WITHIN_CHARACTERS = 65_536;
const LENIENT = {
  record_delimiter: ['\r\r\n', '\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
};

/** How UTF-8's accents look in Windows-1252, and how Cyrillic or Chinese does. A misread name is a second camera. */
const HALF_UTF8 = /[A-Za-z]Ã[\xa0-\xbf]|Ã[\xa0-\xbf][A-Za-z]/;
const OTHER_SCRIPT = /\P{ASCII}{4}|[\x80-\x9f]/u;

function decode(bytes: Buffer, encoding: string | undefined): { text: string; warnings: ImportRemark[] } {
  if (encoding !== undefined) {
    try {
      // Except as a stream, Node 20 reads Windows-1252 as ISO-8859-1.
      const decoder = new TextDecoder(encoding, { fatal: true });
      return { text: decoder.decode(bytes, { stream: true }) + decoder.decode(), warnings: [] };
    } catch (error) {
      const cause = error instanceof RangeError ? 'is not a known encoding' : "is not this file's encoding";
      throw new Problem(400, `"${encoding}" ${cause}. Give one such as windows-1250, big5 or shift_jis.`);
    }
  }
  const { text, encoding: found } = decodeText(bytes);
  if (found.startsWith('utf-16') || isUtf8(bytes)) return { text, warnings: [] };
  const rowOf = (pattern: RegExp): number => text.slice(0, text.search(pattern)).split(/\r\n|[\r\n]/).length;
  if (found === 'utf-8' || HALF_UTF8.test(text)) {
    const cure = 'Type its accented letters again and save the file as UTF-8, or specify the encoding.';
    const row =
      bytes
        .toString()
        .split(/\r\n|[\r\n]/)
        .findIndex((line) => line.includes('\ufffd')) + 1;
    throw new Problem(400, `Row ${row} is not UTF-8, though other text in the file is. ${cure}`, {
      needs: 'encoding',
    });
  }
  if (OTHER_SCRIPT.test(text)) {
    const cure =
      'Save it as "CSV UTF-8", or specify the encoding, such as windows-1251, big5 or windows-1252.';
    throw new Problem(400, `Row ${rowOf(OTHER_SCRIPT)} is in a code page that cannot be detected. ${cure}`, {
      needs: 'encoding',
    });
  }
  const row = rowOf(/\P{ASCII}/u);
  const message =
    'is not UTF-8, so the file was read as Windows-1252. For another code page, specify the encoding.';
  return { text, warnings: [{ row, column: null, message }] };
}

/** The separator is the one under which some row is a header. */
function findHeader(text: string, separators: string[]): { delimiter: string[]; headerIndex: number } {
  for (const separator of separators) {
    const options = {
      ...LENIENT,
      delimiter: separator,
      to: HEADER_WITHIN_ROWS,
      skip_records_with_error: true,
    };
    const top = parse(text.slice(0, HEADER_WITHIN_CHARACTERS), options);
    const headerIndex = top.findIndex(isHeader);
    if (headerIndex < 0) continue;
    // In a list typed as "name, host, password", the space belongs to the separator.
    const spaced = top[headerIndex]?.slice(1).every((cell) => cell.startsWith(' '));
    return { delimiter: spaced ? [`${separator} `, separator] : [separator], headerIndex };
  }
  throw noHeader();
}

export function csvTable(bytes: Buffer, encoding: string | undefined): Table {
  const decoded = decode(bytes, encoding);
  // Old Windows tools end a text file with Ctrl-Z.
  const text = decoded.text.endsWith('\x1a') ? decoded.text.slice(0, -1) : decoded.text;
  if (text.trim() === '') throw new Problem(400, 'The file is empty.');
  if (text.slice(0, 200).split('\0').length > 3) {
    throw new Problem(
      400,
      'The file is neither text in UTF-8 or UTF-16 nor a workbook. Save it as CSV or XLSX.',
    );
  }
  const declared = /^"?sep=([^"\r\n])/i.exec(text)?.[1];
  const { delimiter, headerIndex } = findHeader(text, declared ? [declared, ...SEPARATORS] : SEPARATORS);
  try {
    const rows = parse(text, { ...LENIENT, delimiter, to: MAX_ROWS + 1 });
    return { rows, headerIndex, warnings: decoded.warnings };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own message quotes the cell.
    const cure = 'Put a cell that holds a quotation mark between quotation marks, and double the inner one.';
    throw new Problem(400, `Row ${Number(error.records) + 1} opens a quotation that never ends. ${cure}`);
  }
}
