import { Agent } from '../agent.ts';
import { pollInputs } from '../input-poller.ts';
import { counted, TAGS, type LogEntry } from '../log.ts';
import { syslogLine } from '../syslog-ring.ts';
import { openCgiServer } from './cgi-port.ts';
import { readConfig } from './config-file.ts';
import { openControlSocket } from './control-socket.ts';
import { deviceHost } from './device-host.ts';
import { chooseFolders, prepareFolders, type FolderChoice } from './folders.ts';
import type { System } from './system.ts';

export interface RunOptions extends FolderChoice {
  config: string;
  verbose?: boolean;
}

/** Runs the agent until it is told to stop. No task starts before every socket has been claimed. */
export async function runAgent(system: System, options: RunOptions, version: string): Promise<void> {
  const stopRequested = system.stopRequested();
  const config = readConfig(system, options.config);
  const folders = chooseFolders(system, options, config);
  prepareFolders(system.files, folders);
  const host = deviceHost(system, folders, config);

  const print = (entry: LogEntry): void => {
    if (options.verbose || entry.tag !== TAGS.task) system.print(syslogLine(entry, host.clock));
  };
  const agent = new Agent(host, config, { version, log: print });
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
    agent.start();
    markStarted();
    const cgi = server ? `CGI on ${server.address} port ${server.port}` : 'no CGI port';
    note('info', `Ready: tasks in ${folders.taskDir}, state in ${folders.stateDir}, ${cgi}`);

    const stopPolling =
      config.poll && pollInputs(host, system.httpGetFrom(config.poll.url), config.poll, agent);

    await stopRequested;
    stopPolling?.();
    server?.close();
    await agent.stop();
    await host.close();
  } finally {
    closeControl();
  }
}
