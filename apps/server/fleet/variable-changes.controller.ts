import { Body, Controller, Patch } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ChangedVariables, VariableChange } from '#contracts';
import { Caller, type Actor } from '../access/index.ts';
import { Endpoint } from '../platform/index.ts';
import { VariableChanges } from './variable-changes.ts';

@ApiTags('Variables')
@Controller('variables')
export class VariableChangesController {
  constructor(private readonly changes: VariableChanges) {}

  @Patch()
  @Endpoint({
    role: 'operator',
    summary: 'Set and unset values of a camera or a group',
    returns: ChangedVariables,
    operationId: 'VariablesController_change',
  })
  change(
    @Caller() actor: Actor,
    @Body({ schema: VariableChange }) change: VariableChange,
  ): Promise<ChangedVariables> {
    return this.changes.change(actor, change);
  }
}
