// Backup and restore.
export { backUp, type BackupOptions } from './back-up.ts';
export { BackupModule } from './backup.module.ts';
export { restore, type RestoreOptions } from './restore.ts';
export type { Summary } from './summary.ts';
