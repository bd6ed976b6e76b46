export type { CameraAccess, Pins } from './access.ts';
export { CameraClient, type CameraClientOptions } from './camera-client.ts';
export { CameraError, type CameraErrorCode } from './camera-error.ts';
export { TASK_DIR, type CameraFiles, type FolderEntry } from './camera-files.ts';
export { checkedLookup, type AddressCheck } from './checked-lookup.ts';
export { identityFrom, type CameraIdentity } from './identity.ts';
export { parseLogLine, type LogLine } from './log-line.ts';
export { newLogLines } from './new-log-lines.ts';
export { readReloadLog, type ReloadLog } from './reload-log.ts';
