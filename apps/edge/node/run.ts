import type { AddressInfo } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { Agent, counted, pollInputs, syslogLine, TAGS, type LogEntry } from '../core/index.ts';
import { openCgiServer } from './cgi-server.ts';
import { readConfig } from './config-file.ts';
import { openControlSocket } from './control-socket.ts';
import { chooseFolders, prepareFolders, type FolderChoice } from './folders.ts';
import { nodeHost } from './host.ts';
import { httpGetFrom } from './http-get.ts';

export interface RunOptions extends FolderChoice {
  config: string;
  verbose?: boolean;
}

/** Runs the agent until it is told to stop. No task starts before every socket has been claimed. */
export async function runAgent(options: RunOptions, version: string): Promise<void> {
  // Left alone, V8 answers a busy spell by growing its heap by tens of megabytes.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  const stopRequested = new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, resolve);
  });
  const config = readConfig(options.config);
  const folders = chooseFolders(options, config);
  prepareFolders(folders);
  const host = nodeHost(folders, config.camera.timeZone);

  // A console that has gone away must not take the tasks with it.
  process.stdout.on('error', () => undefined);
  const print = (entry: LogEntry): void => {
    if (options.verbose || entry.tag !== TAGS.task) process.stdout.write(syslogLine(entry, host.clock));
  };
  const agent = new Agent(host, config, { version, log: print });
  const note = (level: 'info' | 'warning', message: string): void =>
    agent.report({ level, tag: TAGS.agent, kind: 'agent', message });

  let markStarted = (): void => undefined;
  const started = new Promise<void>((resolve) => (markStarted = resolve));
  const closeControl = await openControlSocket(folders.stateDir, (signal) =>
    started.then(() => agent.signal(signal)),
  );
  try {
    const orphans = await host.endOrphans();
    const server =
      config.http &&
      (await openCgiServer(config.http, (request) => started.then(() => agent.handleCgi(request))));
    if (orphans > 0) note('warning', `Ended ${counted(orphans, 'run')} that a killed agent had left behind`);
    agent.start();
    markStarted();
    const address = server?.address() as AddressInfo | undefined;
    const cgi = address ? `CGI on ${address.address} port ${address.port}` : 'no CGI port';
    note('info', `Ready: tasks in ${folders.taskDir}, state in ${folders.stateDir}, ${cgi}`);

    const stopPolling = config.poll && pollInputs(host, httpGetFrom(config.poll.url), config.poll, agent);

    await stopRequested;
    stopPolling?.();
    server?.close().closeAllConnections();
    await agent.stop();
    await host.close();
  } finally {
    closeControl();
  }
}
