import type { AgentConfig } from '#contracts/agent';
import { Agent } from '../agent.ts';
import { pollInputs } from '../input-poller.ts';
import { counted, TAGS, type LogEntry } from '../log.ts';
import { syslogLine } from '../syslog-ring.ts';
import { openCgiServer } from './cgi-port.ts';
import { readConfig } from './config-file.ts';
import { openControlSocket } from './control-socket.ts';
import { deviceHost, type DeviceHost } from './device-host.ts';
import { chooseFolders, prepareFolders, type FolderChoice } from './folders.ts';
import type { System } from './system.ts';

export interface RunOptions extends FolderChoice {
  config: string;
  verbose?: boolean;
}

/** What a build adds to the agent. The calls come in this order. */
export interface Supplement {
  /** Of every process. */
  env: System['env'];
  parameters: Record<string, string>;
  adapt(host: DeviceHost): DeviceHost;
  /** Gets every record. */
  log(entry: LogEntry): void;
  /** The state folder has been claimed, and no task has started. */
  open(agent: Agent): Promise<void>;
  started(): void;
  close(): Promise<void>;
}

/** Runs the agent until it is told to stop. No task starts before every socket has been claimed. */
export async function runAgent(
  system: System,
  options: RunOptions,
  version: string,
  supplementFor?: (config: AgentConfig, stateDir: string) => Supplement,
): Promise<void> {
  const stopRequested = system.stopRequested();
  const config = readConfig(system, options.config);
  const folders = chooseFolders(system, options, config);
  prepareFolders(system.files, folders);
  const supplement = supplementFor?.(config, folders.stateDir);
  const plainHost = deviceHost({ ...system, env: supplement?.env ?? system.env }, folders, config);
  const host = supplement?.adapt(plainHost) ?? plainHost;

  const print = (entry: LogEntry): void => {
    if (options.verbose || entry.tag !== TAGS.task) system.print(syslogLine(entry, host.clock));
    supplement?.log(entry);
  };
  const agent = new Agent(host, config, { version, log: print, parameters: supplement?.parameters });
  const note = (level: 'info' | 'warning', message: string): void =>
    agent.report({ level, tag: TAGS.agent, kind: 'agent', message });

  let markStarted = (): void => undefined;
  const started = new Promise<void>((resolve) => (markStarted = resolve));
  const closeControl = await openControlSocket(system, folders.stateDir, (signal) =>
    started.then(() => agent.signal(signal)),
  );
  try {
    const orphans = await host.endOrphans();
    const server =
      config.http &&
      (await openCgiServer(system, config.http, (request) => started.then(() => agent.handleCgi(request))));
    if (orphans > 0) note('warning', `Ended ${counted(orphans, 'run')} that a killed agent had left behind`);
    await supplement?.open(agent);
    agent.start();
    supplement?.started();
    markStarted();
    const cgi = server ? `CGI on ${server.address} port ${server.port}` : 'no CGI port';
    note('info', `Ready: tasks in ${folders.taskDir}, state in ${folders.stateDir}, ${cgi}`);

    const stopPolling =
      config.poll && pollInputs(host, system.httpGetFrom(config.poll.url), config.poll, agent);

    await stopRequested;
    stopPolling?.();
    server?.close();
    // A task that outlived the supplement would see its commands fail, and go on with its next step.
    await agent.stopTasks();
    await supplement?.close();
    await agent.stop();
    await host.close();
  } finally {
    closeControl();
  }
}
