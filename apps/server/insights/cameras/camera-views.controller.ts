import { Controller, Get, Param, Query, type StreamableFile } from '@nestjs/common';
import {
  CameraExport,
  CameraList,
  CameraQuery,
  CameraView,
  FleetList,
  FleetQuery,
  FleetSummary,
} from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { CameraViews } from './camera-views.ts';
import { FleetViews } from './fleet-views.ts';

@Controller()
export class CameraViewsController {
  constructor(
    private readonly views: CameraViews,
    private readonly fleet: FleetViews,
  ) {}

  @Get('cameras')
  @Endpoint({
    role: 'viewer',
    summary: 'List every camera, or those that match a selector',
    returns: CameraList,
    operationId: 'CamerasController_list',
  })
  list(@Caller() actor: Actor, @Query({ schema: CameraQuery }) query: CameraQuery): Promise<CameraList> {
    return this.views.list(actor, query.select);
  }

  @Get('cameras/:name')
  @Endpoint({
    role: 'viewer',
    summary: 'Show a camera',
    returns: CameraView,
    operationId: 'CamerasController_show',
  })
  show(@Caller() actor: Actor, @Param('name') name: string): Promise<CameraView> {
    return this.views.named(actor, name);
  }

  @Get('cameras.csv')
  @Endpoint({
    role: 'viewer',
    summary: 'Export cameras as CSV, without secrets',
    returns: CameraExport,
    operationId: 'ListsController_export',
  })
  export(
    @Caller() actor: Actor,
    @Query({ schema: CameraQuery }) query: CameraQuery,
  ): Promise<StreamableFile> {
    return this.fleet.csv(actor, query);
  }

  @Get('fleet/summary')
  @Endpoint({
    role: 'viewer',
    summary: 'Count the cameras by state and label',
    returns: FleetSummary,
    operationId: 'FleetController_summary',
  })
  summary(@Caller() actor: Actor): Promise<FleetSummary> {
    return this.fleet.summary(actor);
  }

  @Get('fleet/cameras')
  @Endpoint({
    role: 'viewer',
    summary: 'Search the cameras, with a short row for each',
    returns: FleetList,
    operationId: 'FleetController_list',
  })
  search(@Caller() actor: Actor, @Query({ schema: FleetQuery }) query: FleetQuery): Promise<FleetList> {
    return this.fleet.list(actor, query);
  }

  @Get('fleet/cameras.csv')
  @Endpoint({
    role: 'viewer',
    summary: 'Export the cameras that a search finds',
    returns: CameraExport,
    operationId: 'FleetController_export',
  })
  exportFound(
    @Caller() actor: Actor,
    @Query({ schema: FleetQuery }) query: FleetQuery,
  ): Promise<StreamableFile> {
    return this.fleet.csv(actor, query);
  }
}
