export { Agent, TASK_VERSION, type AgentOptions } from './agent.ts';
export { answerCgi, type CgiDevice, type CgiHandler, type CgiRequest, type CgiResponse } from './cgi.ts';
export type * from './host.ts';
export { pollInputs, type HttpGet } from './input-poller.ts';
export {
  counted,
  reasonOf,
  reporterTo,
  TAGS,
  type LogEntry,
  type LogSink,
  type Report,
  type Reporter,
} from './log.ts';
export { requireLogin, type Account } from './login.ts';
export { parseSignal } from './signals.ts';
export { Spool, type SpoolOptions } from './spool.ts';
export { syslogLine, SyslogRing } from './syslog-ring.ts';
export { TaskRunner, type RunnerOptions } from './task-runner.ts';
export { Uplink, type UplinkOptions } from './uplink.ts';
