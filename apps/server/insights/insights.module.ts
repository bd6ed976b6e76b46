import { Module } from '@nestjs/common';
import { CamerasModule } from '../cameras/index.ts';
import { DeploymentsModule } from '../deployments/index.ts';
import { DriversModule } from '../drivers/index.ts';
import { LogsModule } from '../logs/index.ts';
import { NotificationsModule } from '../notifications/index.ts';
import { TemplatesModule } from '../templates/index.ts';
import { AlertWatch } from './alerts/alert-watch.ts';
import { SavedSearches } from './alerts/saved-searches.ts';
import { SearchesController } from './alerts/searches.controller.ts';
import { CameraFileViews } from './cameras/camera-file-views.ts';
import { CameraOverviews } from './cameras/camera-overview.ts';
import { CameraViewsController } from './cameras/camera-views.controller.ts';
import { CameraViews } from './cameras/camera-views.ts';
import { FleetViews } from './cameras/fleet-views.ts';
import { InsightController } from './cameras/insight.controller.ts';
import { ExplainController } from './explain/explain.controller.ts';
import { Explainer } from './explain/explainer.ts';
import { FleetReadings } from './metrics/fleet-readings.ts';
import { MetricsController } from './metrics/metrics.controller.ts';
import { Metrics } from './metrics/metrics.ts';
import { ProcessReadings } from './metrics/process-readings.ts';
import { CameraVariableViews } from './templates/camera-variable-views.ts';
import { TemplateViewsController } from './templates/template-views.controller.ts';
import { TemplateViews } from './templates/template-views.ts';

const exported = [CameraViews];

@Module({
  imports: [
    CamerasModule,
    DeploymentsModule,
    DriversModule,
    LogsModule,
    NotificationsModule,
    TemplatesModule,
  ],
  controllers: [
    CameraViewsController,
    ExplainController,
    InsightController,
    MetricsController,
    SearchesController,
    TemplateViewsController,
  ],
  providers: [
    ...exported,
    AlertWatch,
    CameraFileViews,
    CameraOverviews,
    CameraVariableViews,
    Explainer,
    FleetReadings,
    FleetViews,
    Metrics,
    ProcessReadings,
    SavedSearches,
    TemplateViews,
  ],
  exports: exported,
})
export class InsightsModule {}
