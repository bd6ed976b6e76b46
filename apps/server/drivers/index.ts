// Reaching one camera, by CGI and its file server or by MQTT, and the agents' logins.
export { CameraActions } from './actions/camera-actions.ts';
export { AgentAccounts } from './agents/agent-accounts.ts';
export { AgentRecords, type ReceivedStatus } from './agents/agent-records.ts';
export type {
  CameraSession,
  FileChange,
  LogReading,
  PreviousFile,
  ReportedFiles,
  VisitOptions,
} from './driver.ts';
export { DriversModule } from './drivers.module.ts';
export { assertSameDevice, Drivers, readVerified } from './drivers.ts';
export { Enrolment } from './enrolment.ts';
export { asProblem, Failure, Refusal, TEMPORARY_CAUSES } from './failure.ts';
export { AgentCalls } from './mqtt/agent-calls.ts';
export { parseJson } from './mqtt/agent-json.ts';
export {
  asHeld,
  assertOneRunner,
  formerPlacement,
  placementOf,
  runnerOf,
  type Placement,
} from './placement.ts';
export { FLASH, isTaskPath, taskDirOf } from './task-paths.ts';
