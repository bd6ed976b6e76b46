import { strFromU8, unzipSync } from 'fflate';
import readWorkbook, { type Sheet } from 'read-excel-file/universal';
import type { ImportRemark } from '#contracts';
import { Problem } from '../../platform/index.ts';
import { isHeader } from './columns.ts';
import { HEADER_WITHIN_ROWS, noHeader, type Table } from './table.ts';

const MAX_UNPACKED_BYTES = 100 * 1024 * 1024;
const MAX_CELLS = 10_000_000;
const ZIP = '504b0304';
/** The container of `.xls`, and of an `.xlsx` with a password. */
const COMPOUND_FILE = 'd0cf11e0';

export function isWorkbook(bytes: Buffer): boolean {
  return [ZIP, COMPOUND_FILE].includes(bytes.toString('hex', 0, 4));
}

function cellsSpanned(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters = '', digits] of xml.matchAll(/\sr\s*=\s*["']([A-Z]*)(\d+)/g)) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      Buffer.from(letters).reduce((sum, letter) => sum * 26 + letter - 64, 0),
    );
  }
  return rows * columns;
}

/** The reader unpacks everything and fills in every gap, so a small file could take all memory. */
function requireModestSize(bytes: Buffer): void {
  const tooLarge = new Problem(413, 'The workbook is too large. Save the sheet with the cameras as CSV.');
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (!/\.(xml|rels)$/.test(name)) return false;
      unpacked += originalSize;
      if (unpacked > MAX_UNPACKED_BYTES) throw tooLarge;
      return true;
    },
  });
  const cells = Object.values(parts).reduce((sum, part) => sum + cellsSpanned(strFromU8(part)), 0);
  if (cells > MAX_CELLS) throw tooLarge;
}

async function sheetsOf(bytes: Buffer): Promise<Sheet[]> {
  try {
    requireModestSize(bytes);
    return await readWorkbook(new Uint8Array(bytes).buffer, { trim: false });
  } catch (error) {
    if (error instanceof Problem) throw error;
    const cause = 'It may be damaged, protected by a password, or in another format (.xls, .ods).';
    throw new Problem(400, `The workbook cannot be read. ${cause} Save it as XLSX or CSV.`);
  }
}

function textOf(cell: unknown): string {
  if (cell instanceof Date) {
    const [day = '', time = ''] = new Date(Math.round(cell.getTime() / 1000) * 1000)
      .toISOString()
      .split(/[T.]/);
    const clock = time.replace(/:00$/, '');
    // A time of day is stored as a moment of the calendar's first day.
    if (day < '1904-01-02') return clock;
    return clock === '00:00' ? day : `${day} ${clock}`;
  }
  // A spreadsheet shows 15 digits: 0.3, where it has stored 0.30000000000000004.
  if (typeof cell === 'number') return String(Number(cell.toPrecision(15)));
  return typeof cell === 'string' || typeof cell === 'boolean' ? String(cell) : '';
}

export async function workbookTable(bytes: Buffer, wanted: string | undefined): Promise<Table> {
  const sheets = await sheetsOf(bytes);
  const named = sheets.filter(({ sheet }) => wanted === undefined || sheet === wanted);
  if (named.length === 0) {
    const names = sheets.map(({ sheet }) => sheet).join(', ');
    throw new Problem(400, `The workbook has no sheet "${wanted ?? ''}". It has: ${names}.`);
  }
  const [list, ...others] = named
    .map(({ sheet, data }) => {
      const headerIndex = data.slice(0, HEADER_WITHIN_ROWS).findIndex((row) => isHeader(row.map(textOf)));
      return { sheet, data, headerIndex };
    })
    .filter(({ headerIndex }) => headerIndex >= 0);
  if (!list) throw noHeader();

  const { data, headerIndex } = list;
  const warnings = others.map(({ sheet }): ImportRemark => {
    const message = `Only the sheet "${list.sheet}" was read. To import "${sheet}", specify that sheet.`;
    return { row: null, column: null, message };
  });
  for (const [column, title] of (data[headerIndex] ?? []).entries()) {
    const index = data.findIndex((row, at) => at > headerIndex && row[column] instanceof Date);
    const message =
      'is stored as a date or time, which may not be what was typed. Format the column as text.';
    if (index >= 0) warnings.push({ row: index + 1, column: textOf(title), message });
  }
  return { rows: data.map((row) => row.map(textOf)), headerIndex, warnings };
}
