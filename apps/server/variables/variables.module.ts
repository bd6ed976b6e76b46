import { Module } from '@nestjs/common';
import { VariableStore } from './variable-store.ts';
import { VariablesController } from './variables.controller.ts';
import { Variables } from './variables.ts';

@Module({
  controllers: [VariablesController],
  providers: [VariableStore, Variables],
  exports: [VariableStore, Variables],
})
export class VariablesModule {}
