import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import {
  CameraVariables,
  CameraVariablesQuery,
  NewTemplateVersion,
  PushedTemplate,
  StarterList,
  TemplateDetail,
  TemplateDiff,
  TemplateDiffQuery,
  TemplateDraft,
  TemplateList,
  TemplatePreview,
  TemplatePreviewQuery,
  TemplateSource,
  TemplateTrial,
  TemplateTrialQuery,
  VersionQuery,
} from '#contracts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import type { GivenFile } from './bundle/bundle.ts';
import { Previews } from './previews.ts';
import { readStarters } from './starters.ts';
import { TemplateReads } from './template-reads.ts';
import { Templates } from './templates.ts';
import { Trials } from './trials.ts';

function decoded(files: NewTemplateVersion['files']): GivenFile[] {
  return files.map(({ path, content }) => ({ path, bytes: Buffer.from(content, 'base64') }));
}

@Controller()
export class TemplatesController {
  constructor(
    private readonly templates: Templates,
    private readonly reads: TemplateReads,
    private readonly previews: Previews,
    private readonly trials: Trials,
  ) {}

  @Get('templates')
  @Endpoint({ role: 'viewer', summary: 'List the templates', returns: TemplateList })
  list(): Promise<TemplateList> {
    return this.reads.list();
  }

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

  @Get('templates/:name')
  @Endpoint({
    role: 'viewer',
    summary: "Show a template's files, variables and versions",
    returns: TemplateDetail,
  })
  show(
    @Param('name') name: string,
    @Query({ schema: VersionQuery }) query: VersionQuery,
  ): Promise<TemplateDetail> {
    return this.reads.detail(name, query.version);
  }

  @Get('templates/:name/source')
  @Endpoint({ role: 'operator', summary: 'Download the files of a version', returns: TemplateSource })
  source(
    @Param('name') name: string,
    @Query({ schema: VersionQuery }) query: VersionQuery,
  ): Promise<TemplateSource> {
    return this.reads.source(name, query.version);
  }

  @Get('templates/:name/diff')
  @Endpoint({ role: 'viewer', summary: 'Compare two versions', returns: TemplateDiff })
  diff(
    @Param('name') name: string,
    @Query({ schema: TemplateDiffQuery }) query: TemplateDiffQuery,
  ): Promise<TemplateDiff> {
    return this.reads.diff(name, query);
  }

  @Get('templates/:name/preview')
  @Endpoint({
    role: 'viewer',
    summary: 'Render a template for one camera, secrets masked',
    returns: TemplatePreview,
  })
  preview(
    @Param('name') name: string,
    @Query({ schema: TemplatePreviewQuery }) query: TemplatePreviewQuery,
  ): Promise<TemplatePreview> {
    return this.previews.preview(name, query);
  }

  @Get('templates/:name/trial')
  @Endpoint({
    role: 'viewer',
    summary: 'Render and check a version, for a camera or with sample values',
    returns: TemplateTrial,
  })
  tryVersion(
    @Param('name') name: string,
    @Query({ schema: TemplateTrialQuery }) query: TemplateTrialQuery,
  ): Promise<TemplateTrial> {
    return this.trials.ofVersion(name, query);
  }

  @Post('templates/:name/trial')
  @Endpoint({
    role: 'operator',
    summary: 'Render and check files without storing them',
    returns: TemplateTrial,
  })
  tryDraft(
    @Param('name') name: string,
    @Body({ schema: TemplateDraft }) { files, camera }: TemplateDraft,
  ): Promise<TemplateTrial> {
    return this.trials.ofDraft(name, decoded(files), camera);
  }

  @Get('template-starters')
  @Endpoint({ role: 'viewer', summary: 'List the templates that come with camfleet', returns: StarterList })
  starters(): StarterList {
    return { items: readStarters() };
  }

  @Delete('templates/:name')
  @Endpoint({ role: 'operator', summary: 'Delete a template that no camera holds' })
  delete(@Caller() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.templates.delete(actor, name);
  }

  @Get('cameras/:name/variables')
  @Endpoint({
    role: 'viewer',
    summary: "Show a camera's variables and where each comes from",
    returns: CameraVariables,
  })
  variables(
    @Param('name') name: string,
    @Query({ schema: CameraVariablesQuery }) query: CameraVariablesQuery,
  ): Promise<CameraVariables> {
    return this.previews.variablesOf(name, query.template);
  }
}
