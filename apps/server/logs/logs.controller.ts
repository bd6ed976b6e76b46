import { Readable } from 'node:stream';
import { Body, Controller, Get, Param, Put, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  line,
  LogContextQuery,
  LogCount,
  LogEntryId,
  LogExcerpt,
  LogExport,
  LogExportQuery,
  LogFacets,
  LogFacetsQuery,
  LogFilter,
  LogHistogram,
  LogHistogramQuery,
  LogPage,
  LogRetention,
  LogRunQuery,
  LogSearch,
  LogStatus,
  LogTail,
  LogTailQuery,
} from '#contracts';
import { Caller, type Actor } from '../access/index.ts';
import { CameraSelection } from '../cameras/index.ts';
import { Endpoint, Periodic } from '../platform/index.ts';
import { readFilter, type EntryFilter } from './entry-filter.ts';
import { LogExpiry } from './log-expiry.ts';
import { EXPORT_TYPES, exportChunks } from './log-export.ts';
import { LogFinder } from './log-finder.ts';
import { LogSummaries } from './log-summaries.ts';

@Controller('logs')
export class LogsController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly finder: LogFinder,
    private readonly summaries: LogSummaries,
    private readonly expiry: LogExpiry,
    private readonly periodic: Periodic,
  ) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'Search the logs, newest first', returns: LogPage })
  async search(@Caller() actor: Actor, @Query({ schema: LogSearch }) search: LogSearch): Promise<LogPage> {
    return this.finder.page(await this.filterFor(actor, search), search);
  }

  @Get('count')
  @Endpoint({ role: 'viewer', summary: 'Count the matching log entries', returns: LogCount })
  async count(@Caller() actor: Actor, @Query({ schema: LogFilter }) filter: LogFilter): Promise<LogCount> {
    return this.summaries.count(await this.filterFor(actor, filter));
  }

  @Get('histogram')
  @Endpoint({
    role: 'viewer',
    summary: 'Count the matching entries by time and level',
    returns: LogHistogram,
  })
  async histogram(
    @Caller() actor: Actor,
    @Query({ schema: LogHistogramQuery }) query: LogHistogramQuery,
  ): Promise<LogHistogram> {
    return this.summaries.histogram(await this.filterFor(actor, query), query);
  }

  @Get('facets')
  @Endpoint({ role: 'viewer', summary: 'List the most frequent values of each field', returns: LogFacets })
  async facets(
    @Caller() actor: Actor,
    @Query({ schema: LogFacetsQuery }) query: LogFacetsQuery,
  ): Promise<LogFacets> {
    return this.summaries.facets(await this.filterFor(actor, query), query);
  }

  @Get('tail')
  @Endpoint({ role: 'viewer', summary: 'Wait for the entries stored since a cursor', returns: LogTail })
  async tail(
    @Caller() actor: Actor,
    @Query({ schema: LogTailQuery }) query: LogTailQuery,
    @Req() request: FastifyRequest,
  ): Promise<LogTail> {
    return this.finder.tail(
      await this.filterFor(actor, query),
      query,
      () => request.socket.destroyed || this.periodic.stopping.aborted,
    );
  }

  @Get('entries/:id/context')
  @Endpoint({ role: 'viewer', summary: "Show a camera's entries around one of them", returns: LogExcerpt })
  async context(
    @Caller() actor: Actor,
    @Param('id', { schema: LogEntryId }) id: string,
    @Query({ schema: LogContextQuery }) query: LogContextQuery,
  ): Promise<LogExcerpt> {
    return this.finder.context(await this.filterFor(actor), id, query);
  }

  @Get('runs/:run')
  @Endpoint({ role: 'viewer', summary: 'Show a run from its trigger to its exit', returns: LogExcerpt })
  async story(
    @Caller() actor: Actor,
    @Param('run', { schema: line(255) }) run: string,
    @Query({ schema: LogRunQuery }) { camera }: LogRunQuery,
  ): Promise<LogExcerpt> {
    return this.finder.story(await this.filterFor(actor), run, camera);
  }

  /** A failure on the first page is a problem document. A later one cuts the connection, so it cannot pass for the end. */
  @Get('export')
  @Endpoint({
    role: 'viewer',
    summary: 'Export the matching entries as CSV or JSON Lines',
    returns: LogExport,
  })
  async export(
    @Caller() actor: Actor,
    @Query({ schema: LogExportQuery }) { format, limit, ...filter }: LogExportQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const chunks = exportChunks(this.finder.pages(await this.filterFor(actor, filter), limit), format);
    const first = await chunks.next();
    const body = Readable.from(chunks, { objectMode: false });
    if (!first.done) body.unshift(first.value);
    await reply
      .type(EXPORT_TYPES[format])
      .header('content-disposition', `attachment; filename="logs.${format}"`)
      .send(body);
  }

  @Get('status')
  @Endpoint({ role: 'viewer', summary: 'Show what is stored, and what was dropped', returns: LogStatus })
  status(): Promise<LogStatus> {
    return this.expiry.status();
  }

  @Put('retention')
  @Endpoint({ role: 'admin', summary: 'Keep logs for so many days, and drop older ones', returns: LogStatus })
  retain(@Caller() actor: Actor, @Body({ schema: LogRetention }) { days }: LogRetention): Promise<LogStatus> {
    return this.expiry.keepFor(actor, days);
  }

  /** Every route that reads entries gets its filter here, so none shows a camera outside the caller's scope. */
  private async filterFor(actor: Actor, filter: LogFilter = { query: '' }): Promise<EntryFilter> {
    return { ...readFilter(filter), cameraIds: await this.cameras.idsInScope(actor) };
  }
}
