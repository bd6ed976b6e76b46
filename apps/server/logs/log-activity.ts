export { LogActivity, type Activity, type CameraWindow } from './storage/log-activity.ts';
