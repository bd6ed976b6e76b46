import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import {
  NewTemplateVersion,
  PushedTemplate,
  StarterList,
  TemplateDiff,
  TemplateDiffQuery,
  TemplateDraft,
  TemplatePreview,
  TemplatePreviewQuery,
  TemplateSource,
  TemplateTrial,
  TemplateTrialQuery,
  VersionQuery,
} from '#contracts';
import { Caller, type Actor } from '../access/index.ts';
import { Endpoint } from '../platform/index.ts';
import type { GivenFile } from './bundle/bundle.ts';
import { Previews } from './previews.ts';
import { readStarters } from './starters.ts';
import { TemplateSources } from './template-sources.ts';
import { Templates } from './templates.ts';
import { Trials } from './trials.ts';

function decoded(files: NewTemplateVersion['files']): GivenFile[] {
  return files.map(({ path, content }) => ({ path, bytes: Buffer.from(content, 'base64') }));
}

@Controller()
export class TemplatesController {
  constructor(
    private readonly templates: Templates,
    private readonly sources: TemplateSources,
    private readonly previews: Previews,
    private readonly trials: Trials,
  ) {}

  @Post('templates/:name/versions')
  @Endpoint({
    role: 'operator',
    summary: 'Store a new version of a template',
    returns: PushedTemplate,
    status: 201,
  })
  push(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: NewTemplateVersion }) { note, files }: NewTemplateVersion,
  ): Promise<PushedTemplate> {
    return this.templates.push(actor, { name, note, files: decoded(files) });
  }

  @Get('templates/:name/source')
  @Endpoint({ role: 'operator', summary: 'Download the files of a version', returns: TemplateSource })
  source(
    @Param('name') name: string,
    @Query({ schema: VersionQuery }) query: VersionQuery,
  ): Promise<TemplateSource> {
    return this.sources.source(name, query.version);
  }

  @Get('templates/:name/diff')
  @Endpoint({ role: 'viewer', summary: 'Compare two versions', returns: TemplateDiff })
  diff(
    @Param('name') name: string,
    @Query({ schema: TemplateDiffQuery }) query: TemplateDiffQuery,
  ): Promise<TemplateDiff> {
    return this.sources.diff(name, query);
  }

  @Get('templates/:name/preview')
  @Endpoint({
    role: 'viewer',
    summary: 'Render a template for one camera, secrets masked',
    returns: TemplatePreview,
  })
  preview(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: TemplatePreviewQuery }) query: TemplatePreviewQuery,
  ): Promise<TemplatePreview> {
    return this.previews.preview(actor, name, query);
  }

  @Get('templates/:name/trial')
  @Endpoint({
    role: 'viewer',
    summary: 'Render and check a version, for a camera or with sample values',
    returns: TemplateTrial,
  })
  tryVersion(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: TemplateTrialQuery }) query: TemplateTrialQuery,
  ): Promise<TemplateTrial> {
    return this.trials.ofVersion(actor, name, query);
  }

  @Post('templates/:name/trial')
  @Endpoint({
    role: 'operator',
    summary: 'Render and check files without storing them',
    returns: TemplateTrial,
  })
  tryDraft(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: TemplateDraft }) { files, camera }: TemplateDraft,
  ): Promise<TemplateTrial> {
    return this.trials.ofDraft(actor, name, decoded(files), camera);
  }

  @Get('template-starters')
  @Endpoint({ role: 'viewer', summary: 'List the templates that come with camfleet', returns: StarterList })
  starters(): StarterList {
    return { items: readStarters() };
  }
}
