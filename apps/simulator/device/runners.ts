import { createHash } from 'node:crypto';
import type { AgentConfig } from '#contracts/agent';
import type { Signal } from '#engine';
import manifest from '../../../package.json' with { type: 'json' };
import {
  Agent,
  TAGS,
  TaskRunner,
  type ConnectMqtt,
  type DeliveryDisk,
  type LogEntry,
  type RunnerHost,
  type StateFiles,
} from '../../edge/core/index.ts';
import type { Profile } from '../profile.ts';
import type { LogMessage } from './device-log.ts';

/** What runs a camera's tasks. Both kinds are the agent's own core, on the real engine. */
export interface Runner {
  start(): void;
  reload(): void;
  /** A `level` is an input that was found so, and makes no edge. */
  signal(signal: Signal, type?: 'level'): void;
  /** Takes a line that a process logs. An agent keeps the time of one that has a time. */
  log(message: LogMessage | LogEntry): void;
  stop(): Promise<void>;
}

/** What an edge camera keeps across reboots. */
export interface AgentInstallation {
  config: AgentConfig;
  state: StateFiles;
  connectMqtt: ConnectMqtt;
}

const SPOOL = { maxBytes: 1024 * 1024 };

export function firmwareRunner(
  host: RunnerHost,
  profile: Profile,
  log: (message: LogMessage) => void,
): Runner {
  const runner = new TaskRunner(host, {
    engine: { supportedVersion: profile.taskVersion.replaceAll('.', '') },
    log: (entry) => {
      const line = asFirmwareLogs(entry);
      if (line) log(line);
    },
  });
  return {
    start: () => runner.start({ boot: true }),
    reload: () => runner.reload(),
    signal: (signal, type) => runner.signal(signal, type),
    log,
    stop: () => runner.stop(),
  };
}

/** Firmware logs only reloads and what the vendor's guide lists in §8. It says nothing of a run that went well. */
function asFirmwareLogs(entry: LogEntry): LogMessage | null {
  if (entry.tag === TAGS.eventManager) return entry;
  if (entry.kind !== 'skip' && entry.kind !== 'terminate') return null;
  const message = `${entry.kind} the process of event ${entry.event ?? 0} in ${entry.file ?? ''}`;
  return { level: 'warning', tag: TAGS.eventManager, message };
}

export function edgeRunner(
  host: RunnerHost & { disk: DeliveryDisk },
  bootId: string,
  { config, state, connectMqtt }: AgentInstallation,
  log: (message: LogMessage) => void,
): Runner {
  const hash = (algorithm: string, bytes: Uint8Array): string =>
    createHash(algorithm).update(bytes).digest('hex');
  const agent = new Agent(
    { ...host, bootId, state, connectMqtt, hash, realPath: () => null },
    { spool: SPOOL, ...config },
    { version: manifest.version, log, syslogChars: 0 },
  );
  return {
    start: () => agent.start(),
    reload: () => agent.device.reload(),
    signal: (signal, type) => agent.signal(signal, type),
    log: (message) => agent.report(message),
    stop: () => agent.stop(),
  };
}

/** An agent that runs its tasks and spools its log, but knows of no broker yet. */
export function unconnectedAgent(name: string): AgentInstallation {
  const files = new Map<string, Buffer>();
  return {
    config: { version: 1, camera: { id: name, name } },
    connectMqtt: () => {
      throw new Error('No broker has been set up.');
    },
    state: {
      list: () => [...files.keys()],
      read: (file) => files.get(file) ?? new Uint8Array(),
      append: (file, bytes) => files.set(file, Buffer.concat([files.get(file) ?? new Uint8Array(), bytes])),
      remove: (file) => files.delete(file),
    },
  };
}
