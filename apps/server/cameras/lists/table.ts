import type { ImportRemark } from '#contracts';
import { Problem } from '../../platform/index.ts';

/** Room for titles and notes above the header. */
export const HEADER_WITHIN_ROWS = 50;
export const MAX_ROWS = 200_000;

/** A file's cells as text. `rows[0]` is row 1 of the spreadsheet. */
export interface Table {
  rows: string[][];
  headerIndex: number;
  warnings: ImportRemark[];
}

export function noHeader(): Problem {
  return new Problem(
    400,
    'The list has no header row with the columns name and host. It needs one, such as: name,host,password,label.site',
  );
}
