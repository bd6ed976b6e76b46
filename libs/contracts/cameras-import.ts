import * as z from 'zod';
import { line } from './names.ts';

export const CameraImport = z.strictObject({
  content: z.base64().meta({ description: 'A CSV file or an Excel workbook' }),
  fileName: line(500).optional(),
  dryRun: z.boolean().optional(),
  skipErrors: z.boolean().optional().meta({ description: 'Import the good rows even if others have errors' }),
  encoding: line(40).optional().meta({ description: 'For a code page other than Windows-1252' }),
  sheet: line(100).optional().meta({ description: 'By default, the first that holds a camera list' }),
});
export type CameraImport = z.infer<typeof CameraImport>;

export const ImportQuery = z.strictObject({
  sendPassword: z
    .enum(['true', 'false'])
    .optional()
    .describe("An admin's consent that stored passwords go to the new addresses in the list."),
});
export type ImportQuery = z.infer<typeof ImportQuery>;

/** It never quotes a cell: in a row that has slipped, any cell may hold the password. */
export const ImportRemark = z
  .object({
    row: z.int().nullable(),
    column: z.string().nullable(),
    message: z.string(),
    needs: z.string().optional().describe('The option that would allow the row: sendPassword.'),
  })
  .meta({ id: 'ImportRemark' });
export type ImportRemark = z.infer<typeof ImportRemark>;

/** An import that is refused for its errors answers 422, with this as the problem's `report`. */
export const ImportReport = z.object({
  /** Whether anything was stored. If not, the rest tells what would have been. */
  applied: z.boolean(),
  created: z.int(),
  updated: z.int(),
  unchanged: z.int(),
  /** Rows with errors. */
  skipped: z.int(),
  changes: z.array(
    z.object({
      row: z.int(),
      name: z.string(),
      action: z.enum(['create', 'update']),
      /** Of an update. */
      columns: z.array(z.string()),
    }),
  ),
  errors: z.array(ImportRemark),
  warnings: z.array(ImportRemark),
});
export type ImportReport = z.infer<typeof ImportReport>;

export const CameraExport = z.string().meta({ description: 'text/csv' });
