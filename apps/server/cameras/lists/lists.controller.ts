import { Body, Controller, Get, Post, Query, StreamableFile } from '@nestjs/common';
import { CameraExport, CameraImport, CameraQuery, ImportQuery, ImportReport } from '#contracts';
import { Caller, Endpoint, type Actor } from '../../platform/http/endpoint.ts';
import { VariableStore } from '../../variables/variable-store.ts';
import { CameraLookup } from '../camera-lookup.ts';
import { cameraCsv } from './camera-csv.ts';
import { CameraImporter } from './camera-importer.ts';

@Controller()
export class ListsController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly importer: CameraImporter,
    private readonly variables: VariableStore,
  ) {}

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

  @Get('cameras.csv')
  @Endpoint({ role: 'viewer', summary: 'Export cameras as CSV, without secrets', returns: CameraExport })
  async export(@Query({ schema: CameraQuery }) query: CameraQuery): Promise<StreamableFile> {
    const cameras = await this.cameras.select(query.select);
    const variables = await this.variables.visibleForCameras(cameras.map(({ id }) => id));
    return new StreamableFile(Buffer.from(cameraCsv(cameras, variables)), {
      type: 'text/csv; charset=utf-8',
      disposition: 'attachment; filename="cameras.csv"',
    });
  }
}
