import { Module } from '@nestjs/common';
import { LogsModule } from '../logs/logs.module.ts';
import { WebhooksModule } from '../webhooks/webhooks.module.ts';
import { AlertWatch } from './alert-watch.ts';
import { SavedSearches } from './saved-searches.ts';
import { SearchesController } from './searches.controller.ts';

@Module({
  imports: [LogsModule, WebhooksModule],
  controllers: [SearchesController],
  providers: [AlertWatch, SavedSearches],
})
export class AlertsModule {}
