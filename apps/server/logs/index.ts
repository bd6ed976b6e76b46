// Storing and searching the log.
export { CameraLog } from './camera-log.ts';
export { DropCounters } from './drop-counters.ts';
export { noteHeard, SYSLOG_TRUSTED_MS } from './duplicate-lines.ts';
export { deviceDate, entryTime, stampToEpochMs } from './entry-time.ts';
export { LogExpiry } from './log-expiry.ts';
export { LogStore } from './log-store.ts';
export { LogsModule } from './logs.module.ts';
export { RecordedInputs, type Replay } from './recorded-inputs.ts';
export { parseMoment, readQuery, scopeOf } from './scope.ts';
export {
  lockCursors,
  lockStreams,
  saveCursors,
  saveStreams,
  signReceipt,
  type StreamMark,
} from './storage/bookmarks.ts';
export { hasChanges, nameTemplates, takeChanges, type Change } from './storage/changes.ts';
export { EntryCounts } from './storage/entry-counts.ts';
export { EntryReader } from './storage/entry-reader.ts';
export { EntryWriter, type Add, type Writing } from './storage/entry-writer.ts';
export { IntakeRecords } from './storage/intake-records.ts';
export { LogActivity } from './storage/log-activity.ts';
export type { NewEntry } from './storage/rows.ts';
