import { Module, type DynamicModule } from '@nestjs/common';
import { AccessModule } from './access/index.ts';
import { BackupModule } from './backup/index.ts';
import { CamerasModule } from './cameras/index.ts';
import { DeploymentsModule } from './deployments/index.ts';
import { DriversModule } from './drivers/index.ts';
import { FleetModule } from './fleet/index.ts';
import { IngestModule } from './ingest/index.ts';
import { InsightsModule } from './insights/index.ts';
import { LogsModule } from './logs/index.ts';
import { NotificationsModule } from './notifications/index.ts';
import { PlatformModule, type Platform } from './platform/index.ts';
import { RolloutsModule } from './rollouts/index.ts';
import { TemplatesModule } from './templates/index.ts';

@Module({
  imports: [
    AccessModule,
    NotificationsModule,
    CamerasModule,
    DriversModule,
    TemplatesModule,
    LogsModule,
    DeploymentsModule,
    RolloutsModule,
    IngestModule,
    InsightsModule,
    FleetModule,
    BackupModule,
  ],
})
export class ServerModule {
  static on(platform: Platform): DynamicModule {
    return { module: ServerModule, imports: [PlatformModule.of(platform)] };
  }
}
