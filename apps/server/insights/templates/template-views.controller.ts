import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  CameraVariables,
  CameraVariablesQuery,
  TemplateDetail,
  TemplateList,
  VersionQuery,
} from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { CameraVariableViews } from './camera-variable-views.ts';
import { TemplateViews } from './template-views.ts';

@ApiTags('Templates')
@Controller()
export class TemplateViewsController {
  constructor(
    private readonly templates: TemplateViews,
    private readonly values: CameraVariableViews,
  ) {}

  @Get('templates')
  @Endpoint({
    role: 'viewer',
    summary: 'List the templates',
    returns: TemplateList,
    operationId: 'TemplatesController_list',
  })
  list(): Promise<TemplateList> {
    return this.templates.list();
  }

  @Get('templates/:name')
  @Endpoint({
    role: 'viewer',
    summary: "Show a template's files, variables and versions",
    returns: TemplateDetail,
    operationId: 'TemplatesController_show',
  })
  show(
    @Param('name') name: string,
    @Query({ schema: VersionQuery }) query: VersionQuery,
  ): Promise<TemplateDetail> {
    return this.templates.detail(name, query.version);
  }

  @Get('cameras/:name/variables')
  @Endpoint({
    role: 'viewer',
    summary: "Show a camera's variables and where each comes from",
    returns: CameraVariables,
    operationId: 'TemplatesController_variables',
  })
  variables(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: CameraVariablesQuery }) query: CameraVariablesQuery,
  ): Promise<CameraVariables> {
    return this.values.of(actor, name, query.template);
  }
}
