import { Controller, Delete, Param } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Caller, type Actor } from '../access/index.ts';
import { Endpoint } from '../platform/index.ts';
import { TemplateRemoval } from './template-removal.ts';

@ApiTags('Templates')
@Controller()
export class TemplateRemovalController {
  constructor(private readonly removal: TemplateRemoval) {}

  @Delete('templates/:name')
  @Endpoint({
    role: 'operator',
    summary: 'Delete a template that no camera holds',
    operationId: 'TemplatesController_delete',
  })
  delete(@Caller() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.removal.delete(actor, name);
  }
}
