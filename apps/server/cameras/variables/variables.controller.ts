import { Controller, Get, Query } from '@nestjs/common';
import { VariableHistory, VariableHistoryQuery, VariableList, VariableQuery } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { Variables } from './variables.ts';

@Controller('variables')
export class VariablesController {
  constructor(private readonly variables: Variables) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'List the values set for cameras and groups', returns: VariableList })
  list(
    @Caller() actor: Actor,
    @Query({ schema: VariableQuery }) query: VariableQuery,
  ): Promise<VariableList> {
    return this.variables.list(actor, query);
  }

  @Get('history')
  @Endpoint({
    role: 'viewer',
    summary: 'List who changed which value, newest first',
    returns: VariableHistory,
  })
  history(
    @Caller() actor: Actor,
    @Query({ schema: VariableHistoryQuery }) query: VariableHistoryQuery,
  ): Promise<VariableHistory> {
    return this.variables.history(actor, query);
  }
}
