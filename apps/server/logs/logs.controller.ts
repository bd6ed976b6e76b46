import { Controller, Get, Query } from '@nestjs/common';
import { LogCount, LogFilter, LogPage, LogSearch } from '#contracts';
import { Endpoint } from '../platform/http/endpoint.ts';
import { LogReader } from './log-reader.ts';

@Controller('logs')
export class LogsController {
  constructor(private readonly reader: LogReader) {}

  @Get()
  @Endpoint({ role: 'viewer', summary: 'Search the logs, newest first', returns: LogPage })
  search(@Query({ schema: LogSearch }) search: LogSearch): Promise<LogPage> {
    return this.reader.page(search);
  }

  @Get('count')
  @Endpoint({ role: 'viewer', summary: 'Count the matching log entries', returns: LogCount })
  count(@Query({ schema: LogFilter }) filter: LogFilter): Promise<LogCount> {
    return this.reader.count(filter);
  }
}
