import { isDeepStrictEqual } from 'node:util';
import { NewCamera, VariableValue, type CameraImport, type ImportRemark } from '#contracts';
import { Problem, unguarded } from '../../platform/index.ts';
import { isHeader, readHeader, titleOf, type Column, type Setting } from './columns.ts';
import { csvTable } from './csv-table.ts';
import { MAX_ROWS } from './table.ts';
import { isWorkbook, workbookTable } from './workbook-table.ts';

export interface CameraRow {
  row: number;
  camera: NewCamera;
  variables: Record<string, string>;
}

export interface CameraRows {
  rows: CameraRow[];
  errors: ImportRemark[];
  warnings: ImportRemark[];
}

type Complain = (column: string | null, message: string) => void;

const FAILED_FORMULA = /^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!)$/;
const WEB_ADDRESS = /^(?:(https?):\/\/)?(?:\[([\da-f:.]+)\]|([^:/@]+))(?::(\d+))?(?:\/[^@]*)?$/i;

function port(text: string): number {
  // 8080.0 comes from data frames, and 8,080 or 8 080 from a number format.
  const digits = /^\d{1,2}[\s,.'’]\d{3}$/.test(text)
    ? text.replace(/\D/, '')
    : text.replace(/[.,]0{1,2}$/, '');
  return /^\d+$/.test(digits) ? Number(digits) : NaN;
}

function flag(text: string): boolean | string {
  if (/^(true|yes|y|on|1|x)$/i.test(text)) return true;
  return /^(false|no|n|off|0)$/i.test(text) ? false : text;
}

const lowerCase = (text: string): string => text.toLowerCase();
const READERS: Partial<Record<Setting, (text: string) => unknown>> = {
  httpPort: port,
  ftpPort: port,
  agentPort: port,
  https: flag,
  legacyTls: flag,
  runner: lowerCase,
  delivery: lowerCase,
  driftPolicy: lowerCase,
};

/** Takes the scheme and the port out of a host that was pasted from a browser. */
function splitAddress(fields: Record<string, unknown>, complain: Complain): void {
  const [, scheme, bracketed, bare, digits] = WEB_ADDRESS.exec(String(fields.host)) ?? [];
  const host = bracketed ?? bare;
  if (fields.host === undefined || host === undefined) return;
  // People pad addresses with zeros so that they sort. They never mean octal.
  fields.host = /^\d{1,3}(\.\d{1,3}){3}$/.test(host) ? host.split('.').map(Number).join('.') : host;
  const implied = { https: scheme && scheme.toLowerCase() === 'https', httpPort: digits && Number(digits) };
  for (const key of ['https', 'httpPort'] as const) {
    if (implied[key] === undefined) continue;
    if ((fields[key] ??= implied[key]) !== implied[key]) complain('host', `disagrees with ${titleOf(key)}`);
  }
}

function readRow(row: number, cells: string[], columns: Column[], complain: Complain): CameraRow | undefined {
  const fields: Record<string, unknown> = {};
  const labels: Record<string, string | null> = {};
  const variables: Record<string, string> = {};
  for (const column of columns) {
    const raw = cells[column.index] ?? '';
    const text = unguarded(raw.replace(/^[\s\u200b]+/, '').trimEnd());
    if (FAILED_FORMULA.test(text)) complain(column.title, "holds a spreadsheet's error in place of a value");
    else if (column.kind === 'label') labels[column.key] = text === '' ? null : text;
    else if (column.kind !== 'setting') {
      if (text !== '') variables[column.key] = unguarded(raw);
      const fault = VariableValue.safeParse(unguarded(raw)).error?.issues[0];
      if (fault) complain(column.title, fault.message);
    } else if (column.key === 'password') fields.password = raw === '' ? undefined : raw;
    else if (text !== '') fields[column.key] = READERS[column.key]?.(text) ?? text;
    else if (column.key === 'agentPort' || column.key === 'taskDir') fields[column.key] = null;
  }
  splitAddress(fields, complain);

  const { data: camera, error } = NewCamera.safeParse({ ...fields, labels });
  for (const { path, message } of error?.issues ?? []) {
    const key = path[0] as Setting | 'labels';
    if (key === 'labels') complain(`label.${String(path[1])}`, message);
    else if (fields[key] === undefined) complain(titleOf(key), 'is missing');
    else complain(titleOf(key), READERS[key] === flag ? 'must be yes or no' : message);
  }
  return camera && { row, camera, variables };
}

/** An empty row, a comment, or the header again where two lists were joined. */
function holdsNoCamera(cells: string[], header: string[]): boolean {
  const [first, ...others] = cells.filter((cell) => cell.trim() !== '');
  if (first === undefined || (others.length === 0 && /^\s*(#(\s|$)|```)/.test(first))) return true;
  return isHeader(cells) && cells.every((cell, index) => cell.trim() === (header[index] ?? '').trim());
}

/** Reads a camera list as people and spreadsheets write it. A fault of the whole file is a `Problem`. */
export async function readCameraRows(
  bytes: Buffer,
  { encoding, sheet }: Pick<CameraImport, 'encoding' | 'sheet'> = {},
): Promise<CameraRows> {
  const table = isWorkbook(bytes) ? await workbookTable(bytes, sheet) : csvTable(bytes, encoding);
  if (table.rows.length > MAX_ROWS) throw new Problem(413, `The list is over ${MAX_ROWS} rows. Split it.`);
  const header = table.rows[table.headerIndex] ?? [];
  const { columns, warnings } = readHeader(table.headerIndex + 1, header);
  const errors: ImportRemark[] = [];
  const byName = new Map<string, CameraRow>();

  for (const [index, cells] of table.rows.entries()) {
    if (index <= table.headerIndex || holdsNoCamera(cells, header)) continue;
    const row = index + 1;
    const errorsBefore = errors.length;
    const complain: Complain = (column, message) => errors.push({ row, column, message: `${message}.` });
    if (cells.slice(header.length).some((cell) => cell.trim() !== '')) {
      complain(
        null,
        'has more cells than the header. Put a cell that holds the separator in quotation marks',
      );
      continue;
    }
    const read = readRow(row, cells, columns, complain);
    if (!read || errors.length > errorsBefore) continue;
    const earlier = byName.get(read.camera.name);
    if (!earlier) byName.set(read.camera.name, read);
    else if (!isDeepStrictEqual(earlier, { ...read, row: earlier.row })) {
      complain('name', `is also in row ${earlier.row}, with other values`);
    }
    if (read.camera.password !== read.camera.password?.trim()) {
      warnings.push({ row, column: 'password', message: 'starts or ends with a space, which was kept.' });
    }
  }
  return { rows: [...byName.values()], errors, warnings: [...table.warnings, ...warnings] };
}
