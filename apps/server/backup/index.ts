// Backup and restore.
export { BackupModule } from './backup.module.ts';
