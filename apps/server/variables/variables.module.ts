import { Module } from '@nestjs/common';
import { VariableStore } from './variable-store.ts';

@Module({ providers: [VariableStore], exports: [VariableStore] })
export class VariablesModule {}
