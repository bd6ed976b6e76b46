export { Agent } from './agent.ts';
export type { CgiRequest } from './cgi.ts';
export type * from './host.ts';
export { reasonOf, reporterTo, TAGS, type LogEntry, type LogSink } from './log.ts';
export { requireLogin } from './login.ts';
export { parseSignal } from './signals.ts';
export { Spool } from './spool.ts';
export { SyslogRing } from './syslog-ring.ts';
export { TaskRunner } from './task-runner.ts';
