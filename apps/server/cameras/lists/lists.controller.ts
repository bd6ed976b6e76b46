import { Body, Controller, Post, Query } from '@nestjs/common';
import { CameraImport, ImportQuery, ImportReport } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { CameraImporter } from './camera-importer.ts';

@Controller()
export class ListsController {
  constructor(private readonly importer: CameraImporter) {}

  @Post('cameras/import')
  @Endpoint({
    role: 'operator',
    summary: 'Add and update cameras from a CSV or XLSX file',
    returns: ImportReport,
  })
  import(
    @Caller() actor: Actor,
    @Body({ schema: CameraImport }) request: CameraImport,
    @Query({ schema: ImportQuery }) { sendPassword }: ImportQuery,
  ): Promise<ImportReport> {
    return this.importer.import(actor, request, sendPassword === 'true');
  }
}
