import { Controller, Get, Query } from '@nestjs/common';
import { VariableHistory, VariableHistoryQuery, VariableList, VariableQuery } from '#contracts';
import { Endpoint } from '../platform/http/endpoint.ts';
import { Variables } from './variables.ts';

@Controller('variables')
export class VariablesController {
  constructor(private readonly variables: Variables) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'List the values set for cameras and groups', returns: VariableList })
  list(@Query({ schema: VariableQuery }) query: VariableQuery): Promise<VariableList> {
    return this.variables.list(query);
  }

  @Get('history')
  @Endpoint({
    role: 'viewer',
    summary: 'List who changed which value, newest first',
    returns: VariableHistory,
  })
  history(@Query({ schema: VariableHistoryQuery }) query: VariableHistoryQuery): Promise<VariableHistory> {
    return this.variables.history(query);
  }
}
