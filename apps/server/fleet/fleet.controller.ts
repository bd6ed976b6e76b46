import { Body, Controller, Post } from '@nestjs/common';
import { BulkLabels, BulkRemoval, BulkResult, BulkVisit } from '#contracts';
import { Caller, type Actor } from '../access/index.ts';
import { Endpoint } from '../platform/index.ts';
import { BulkActions } from './bulk-actions.ts';

@Controller('fleet')
export class FleetController {
  constructor(private readonly bulk: BulkActions) {}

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
