import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Command } from 'commander';
import type { CameraImport, ImportRemark, ImportReport } from '#contracts';
import { Api, ApiError } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { hintsFor } from '../../hints.ts';
import { counted, print, printJson, printTable, warn } from '../../output.ts';

/** In base64, this just fits the server's largest request. */
const MAX_MIB = 11;
const WARNINGS_SHOWN = 20;
const UNREADABLE: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

type ImportOptions = Omit<CameraImport, 'content' | 'fileName'> & { sendPassword?: boolean; json?: boolean };

async function readList(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-'
      ? process.stdin
      : createReadStream(file)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_MIB * 1024 * 1024) throw new Error(`it is over ${MAX_MIB} MiB, so import it in parts`);
      chunks.push(chunk);
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`Cannot read ${file}: ${UNREADABLE[code] ?? message}.`, { cause: error });
  }
  return Buffer.concat(chunks);
}

function remark({ row, column, message }: ImportRemark): string {
  if (row === null) return message;
  return column === null ? `row ${row} ${message}` : `row ${row}, ${column}: ${message}`;
}

function printReport(report: ImportReport, dryRun: boolean): void {
  const { applied, created, updated, unchanged, skipped, changes, errors, warnings } = report;
  for (const warning of warnings.slice(0, WARNINGS_SHOWN)) warn(`warning: ${remark(warning)}`);
  if (warnings.length > WARNINGS_SHOWN) warn(`--json shows all ${warnings.length} warnings.`);
  for (const error of errors) warn(`error: ${remark(error)}`);
  for (const hint of new Set(errors.flatMap(({ needs }) => hintsFor(needs)))) warn(hint);
  if (!applied && !dryRun) {
    const cure = 'Correct the file, or add --skip-errors to import the other rows.';
    return warn(`Nothing was imported: ${counted(skipped, 'row')} with errors. ${cure}`);
  }
  if (dryRun && changes.length > 0) {
    const rows = changes.map(({ row, name, action, columns }) => [
      String(row),
      name,
      action,
      columns.join(', '),
    ]);
    printTable(['ROW', 'CAMERA', 'ACTION', 'COLUMNS'], rows);
  }
  const counts = `${created} new, ${updated} updated, ${unchanged} unchanged${skipped ? `, ${skipped} with errors` : ''}`;
  const total = counted(created + updated + unchanged, 'camera');
  print(dryRun ? `Dry run, nothing was stored: ${counts}.` : `Imported ${total}: ${counts}.`);
}

export function registerLists(cameras: Command): void {
  cameras
    .command('import <file>')
    .description('add and update cameras from a CSV or XLSX file ("-" reads standard input)')
    .option('--dry-run', 'show what would change, and store nothing')
    .option('--skip-errors', 'import the good rows even if others have errors')
    .option('--send-password', 'as an admin, let stored passwords go to changed addresses')
    .option('--encoding <name>', 'for a code page other than Windows-1252, such as windows-1250 or big5')
    .option('--sheet <name>', 'of a workbook; by default, the first with a camera list')
    .option('--json')
    .action(async (file: string, { json, sendPassword, ...options }: ImportOptions) => {
      const content = (await readList(file)).toString('base64');
      const request: CameraImport = { content, fileName: basename(file), ...options };
      const report = await Api.connect()
        .json<ImportReport>('POST', 'cameras/import', request, { sendPassword })
        .catch((error: unknown) => {
          if (error instanceof ApiError && error.problem.report) return error.problem.report as ImportReport;
          throw error;
        });
      if (json) printJson(report);
      else printReport(report, options.dryRun ?? false);
      if (report.errors.length > 0 && !options.skipErrors) process.exitCode = EXIT_FAILED;
    });

  cameras
    .command('export [file]')
    .description('write the cameras as CSV, without passwords, to a file or to standard output')
    .option('--select <selector>', 'only some, such as site=oslo')
    .action(async (file: string | undefined, { select }: { select?: string }) => {
      const api = Api.connect();
      const csv = await api.read(await api.send('GET', 'cameras.csv', undefined, { select }));
      if (file !== undefined && file !== '-') await writeFile(file, csv);
      // A camera wrote its own model and firmware, so a terminal gets them with controls spelt out.
      else if (process.stdout.isTTY) print(csv.toString().replaceAll('\r\n', '\n').trim());
      else process.stdout.write(csv);
    });
}
