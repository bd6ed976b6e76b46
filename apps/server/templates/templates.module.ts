import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { Previews } from './previews.ts';
import { Rendering } from './rendering.ts';
import { TemplateSources } from './template-sources.ts';
import { TemplatesController } from './templates.controller.ts';
import { Templates } from './templates.ts';
import { Trials } from './trials.ts';
import { VersionCache } from './version-cache.ts';

const exported = [Rendering, Templates, VersionCache];

@Module({
  imports: [CamerasModule],
  controllers: [TemplatesController],
  providers: [...exported, Previews, TemplateSources, Trials],
  exports: exported,
})
export class TemplatesModule {}
