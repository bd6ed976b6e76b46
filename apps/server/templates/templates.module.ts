import { Module } from '@nestjs/common';
import { VariablesModule } from '../variables/variables.module.ts';
import { Previews } from './previews.ts';
import { Rendering } from './rendering.ts';
import { TemplateReads } from './template-reads.ts';
import { TemplatesController } from './templates.controller.ts';
import { Templates } from './templates.ts';
import { Trials } from './trials.ts';
import { VersionCache } from './version-cache.ts';

@Module({
  imports: [VariablesModule],
  controllers: [TemplatesController],
  providers: [Previews, Rendering, TemplateReads, Templates, Trials, VersionCache],
  exports: [Rendering, Templates, VersionCache],
})
export class TemplatesModule {}
