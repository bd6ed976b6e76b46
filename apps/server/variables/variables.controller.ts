import { Body, Controller, Get, Patch, Query } from '@nestjs/common';
import { ChangedVariables, VariableChange, VariableList, VariableQuery } from '#contracts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { Variables } from './variables.ts';

@Controller('variables')
export class VariablesController {
  constructor(private readonly variables: Variables) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'List the values set for cameras and groups', returns: VariableList })
  list(@Query({ schema: VariableQuery }) query: VariableQuery): Promise<VariableList> {
    return this.variables.list(query);
  }

  @Patch()
  @Endpoint({
    role: 'operator',
    summary: 'Set and unset values of a camera or a group',
    returns: ChangedVariables,
  })
  change(
    @Caller() actor: Actor,
    @Body({ schema: VariableChange }) change: VariableChange,
  ): Promise<ChangedVariables> {
    return this.variables.change(actor, change);
  }
}
