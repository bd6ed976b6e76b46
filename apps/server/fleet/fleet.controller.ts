import { Body, Controller, Get, Post, Query, StreamableFile } from '@nestjs/common';
import {
  BulkLabels,
  BulkRemoval,
  BulkResult,
  BulkVisit,
  CameraExport,
  FleetList,
  FleetQuery,
  FleetSummary,
} from '#contracts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { BulkActions } from './bulk-actions.ts';
import { FleetViews } from './fleet-views.ts';

@Controller('fleet')
export class FleetController {
  constructor(
    private readonly views: FleetViews,
    private readonly bulk: BulkActions,
  ) {}

  @Get('summary')
  @Endpoint({ role: 'viewer', summary: 'Count the cameras by state and label', returns: FleetSummary })
  summary(): Promise<FleetSummary> {
    return this.views.summary();
  }

  @Get('cameras')
  @Endpoint({ role: 'viewer', summary: 'Search the cameras, with a short row for each', returns: FleetList })
  list(@Query({ schema: FleetQuery }) query: FleetQuery): Promise<FleetList> {
    return this.views.list(query);
  }

  @Get('cameras.csv')
  @Endpoint({ role: 'viewer', summary: 'Export the cameras that a search finds', returns: CameraExport })
  async export(@Query({ schema: FleetQuery }) query: FleetQuery): Promise<StreamableFile> {
    return new StreamableFile(Buffer.from(await this.views.csv(query)), {
      type: 'text/csv; charset=utf-8',
      disposition: 'attachment; filename="cameras.csv"',
    });
  }

  @Post('label')
  @Endpoint({ role: 'operator', summary: 'Set and remove labels of many cameras', returns: BulkResult })
  label(@Caller() actor: Actor, @Body({ schema: BulkLabels }) request: BulkLabels): Promise<BulkResult> {
    return this.bulk.label(actor, request);
  }

  @Post('remove')
  @Endpoint({ role: 'operator', summary: 'Remove many cameras from the inventory', returns: BulkResult })
  remove(@Caller() actor: Actor, @Body({ schema: BulkRemoval }) request: BulkRemoval): Promise<BulkResult> {
    return this.bulk.remove(actor, request);
  }

  @Post('drift-check')
  @Endpoint({ role: 'operator', summary: 'Check many cameras for drift', returns: BulkResult })
  checkDrift(
    @Caller() actor: Actor,
    @Body({ schema: BulkVisit }) { cameras }: BulkVisit,
  ): Promise<BulkResult> {
    return this.bulk.checkDrift(actor, cameras);
  }
}
