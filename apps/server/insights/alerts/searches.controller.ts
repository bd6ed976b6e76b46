import { Body, Controller, Delete, Get, Param, Put } from '@nestjs/common';
import { SavedSearch, SavedSearchList, SearchName, SearchToSave } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { SavedSearches } from './saved-searches.ts';

@Controller('searches')
export class SearchesController {
  constructor(private readonly searches: SavedSearches) {}

  @Get()
  @Endpoint({
    role: 'viewer',
    summary: 'List the saved log searches and their alerts',
    returns: SavedSearchList,
  })
  list(): Promise<SavedSearchList> {
    return this.searches.list();
  }

  @Get(':name')
  @Endpoint({ role: 'viewer', summary: 'Show a saved log search', returns: SavedSearch })
  show(@Param('name') name: string): Promise<SavedSearch> {
    return this.searches.named(name);
  }

  @Put(':name')
  @Endpoint({
    role: 'operator',
    summary: 'Save a log search, with or without an alert',
    returns: SavedSearch,
  })
  save(
    @Caller() actor: Actor,
    @Param('name', { schema: SearchName }) name: string,
    @Body({ schema: SearchToSave }) search: SearchToSave,
  ): Promise<SavedSearch> {
    return this.searches.save(actor, name, search);
  }

  @Delete(':name')
  @Endpoint({ role: 'operator', summary: 'Delete a saved log search' })
  delete(@Caller() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.searches.delete(actor, name);
  }
}
