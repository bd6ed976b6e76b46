import type { EngineCommand, EventRef, Signal } from '#engine';
import type { ProcessEnd } from './host.ts';
import { counted, TAGS, type Report } from './log.ts';
import { maskText } from './masking.ts';

type Command<Type> = EngineCommand & { type: Type };

/** A process as the log knows it. One that `exec` started belongs to no event. */
export interface ProcessRef {
  run: string;
  commandLine: string;
  event?: EventRef;
}

const READS_AS_REJECTION = /skip|ignor|invalid|reject|malformed|duplicate|unreadable|maxprocess/i;

/** The vendor's guide (§1) documents this very line, and a deployment waits for it. */
export const RELOAD: Report = {
  level: 'info',
  tag: TAGS.eventManager,
  kind: 'load',
  message: 'reload config file',
};

export function loadReport(names: readonly string[]): Report {
  const message = `Read ${counted(names.length, 'task file')}${names.length ? ': ' : ''}${names.join(', ')}`;
  return { level: 'info', tag: TAGS.agent, kind: 'load', message };
}

/** The engine's message names the file, and says so when something is skipped. A warning rejects nothing. */
export function problemReport({ level, file, message }: Command<'problem'>): Report {
  const tag = level === 'warning' && READS_AS_REJECTION.test(message) ? TAGS.agent : TAGS.eventManager;
  return { level, tag, kind: 'problem', message: maskText(message), ...(file === undefined ? {} : { file }) };
}

export function inputReport({ type, id, status }: Signal): Report {
  const message = `Input ${type} ${id}: ${status}`;
  return { level: 'info', tag: TAGS.task, kind: 'input', message, input: { type, id, status } };
}

export function eventReport(command: Command<'fire' | 'skip' | 'wait'>): Report {
  const { type: kind, file, event } = command;
  const report = { tag: TAGS.task, kind, file, event };
  const subject = `${file} event ${event}`;
  switch (command.type) {
    case 'fire': {
      const description = command.description ? `: ${command.description}` : '';
      return { ...report, level: 'info', message: `${subject} fired${description}` };
    }
    case 'skip':
      return { ...report, level: 'warning', message: `${subject} did not run: ${command.reason}` };
    case 'wait':
      return { ...report, level: 'info', message: `${subject} waits: ${command.reason}` };
  }
}

function processReport(
  { run, event }: ProcessRef,
  kind: string,
  level: Report['level'],
  text: string,
): Report {
  const subject = event ? `${event.file} event ${event.event}` : 'eventtask.cgi exec';
  return { level, tag: TAGS.task, kind, message: `${subject}: ${text}`, run, ...event };
}

export function startReport(started: ProcessRef): Report {
  return processReport(started, 'start', 'info', `started ${started.commandLine}`);
}

export function terminateReport(victim: ProcessRef, reason: string): Report {
  return processReport(victim, 'terminate', 'warning', `terminating ${victim.commandLine}: ${reason}`);
}

export interface Outcome extends ProcessEnd {
  durationMs: number;
  output: string;
  terminated: boolean;
}

export function exitReport(ended: ProcessRef, outcome: Outcome): Report {
  const { exitCode, durationMs, output, failure, signal } = outcome;
  const how = signal ? `was ended by ${signal}` : `exited with code ${exitCode}`;
  let text = failure ? `could not be started: ${failure}` : `${how} after ${durationMs} ms`;
  if (exitCode !== 0 && output) text += `: ${output.slice(output.lastIndexOf('\n') + 1).slice(-200)}`;
  const level = exitCode === 0 ? 'info' : outcome.terminated ? 'notice' : 'error';
  return {
    ...processReport(ended, 'exit', level, `${ended.commandLine} ${text}`),
    exitCode,
    durationMs,
    ...(output ? { output } : {}),
  };
}
