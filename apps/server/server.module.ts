import { Module, type DynamicModule } from '@nestjs/common';
import { AccessModule } from './access/access.module.ts';
import { AdoptionModule } from './adoption/adoption.module.ts';
import { AgentsModule } from './agents/agents.module.ts';
import { AlertsModule } from './alerts/alerts.module.ts';
import { BackupModule } from './backup/restored-logins.ts';
import { CamerasModule } from './cameras/cameras.module.ts';
import { ExplainModule } from './explain/explain.module.ts';
import { FleetModule } from './fleet/fleet.module.ts';
import { LogsModule } from './logs/logs.module.ts';
import { MetricsModule } from './metrics/metrics.module.ts';
import { PlatformModule, type Platform } from './platform/platform.module.ts';
import { RolloutsModule } from './rollouts/rollouts.module.ts';
import { SyslogModule } from './syslog/syslog.module.ts';
import { TemplatesModule } from './templates/templates.module.ts';
import { WebhooksModule } from './webhooks/webhooks.module.ts';

@Module({
  imports: [
    AccessModule,
    AdoptionModule,
    AgentsModule,
    AlertsModule,
    BackupModule,
    CamerasModule,
    ExplainModule,
    FleetModule,
    LogsModule,
    MetricsModule,
    RolloutsModule,
    SyslogModule,
    TemplatesModule,
    WebhooksModule,
  ],
})
export class ServerModule {
  static on(platform: Platform): DynamicModule {
    return { module: ServerModule, imports: [PlatformModule.of(platform)] };
  }
}
