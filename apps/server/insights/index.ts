// Read-only views across the other features: lists, the overview, explanations, alerts and metrics.
export { CameraViews } from './cameras/camera-views.ts';
export { InsightsModule } from './insights.module.ts';
