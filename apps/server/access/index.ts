// Users, tokens, sessions and the audit trail, and who the caller is.
export { AccessModule } from './access.module.ts';
export { Caller, SERVER, type Actor } from './actor.ts';
export { Audit, type AuditedAction } from './audit.ts';
export { FirstAdmin, type AdminAccess } from './first-admin.ts';
