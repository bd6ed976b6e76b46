// Storing and searching the log.
export { CameraLog } from './camera-log.ts';
export { DropCounters } from './drop-counters.ts';
export { noteHeard, SYSLOG_TRUSTED_MS } from './duplicate-lines.ts';
export { parseMoment, readFilter, readQuery } from './entry-filter.ts';
export { deviceDate, entryTime, stampToEpochMs } from './entry-time.ts';
export { LogExpiry } from './log-expiry.ts';
export { LogStore, type Add, type Writing } from './log-store.ts';
export { LogsModule } from './logs.module.ts';
export type { NewEntry } from './new-entry.ts';
export { RecordedInputs, type Replay } from './recorded-inputs.ts';
export {
  lockCursors,
  lockStreams,
  saveCursors,
  saveStreams,
  signReceipt,
  type StreamMark,
} from './records/bookmarks.ts';
export { filesDeployedBy, hasChanges, takeChanges, type Change } from './records/changes.ts';
export { IntakeRecords } from './records/intake-records.ts';
