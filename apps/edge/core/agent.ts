import type { AgentConfig } from '#contracts/agent';
import type { Signal, TaskSource } from '#engine';
import { SUPPORTED_VERSION } from '#task-file';
import { answerCgi, reply, type CgiDevice, type CgiHandler, type CgiResponse } from './cgi.ts';
import { CommandDesk } from './delivery/command-desk.ts';
import type { Host } from './host.ts';
import { reasonOf, reporterTo, TAGS, type LogEntry, type LogSink, type Reporter } from './log.ts';
import { requireLogin } from './login.ts';
import { deviceParameters } from './parameters.ts';
import { randomHex } from './random.ts';
import { Spool } from './spool.ts';
import { SyslogRing } from './syslog-ring.ts';
import { TaskRunner } from './task-runner.ts';
import { Uplink } from './uplink.ts';

/** As `getversion` spells it: `0.1.0.2`. */
export const TASK_VERSION = Array.from(SUPPORTED_VERSION).join('.');
const BOOT_MARK = 'boot-v1-';

export interface AgentOptions {
  /** Of the agent itself. */
  version: string;
  /** Also gets every record, as for a console. */
  log?: LogSink;
  syslogChars?: number;
  /** What `getparam.cgi` tells besides that which the config gives. */
  parameters?: Record<string, string>;
}

/** The whole agent: task runner, log, spool, uplink and CGI commands. It runs once, from `start` to `stop`. */
export class Agent {
  /** What the CGI commands act on, for a host that routes requests and checks logins by itself. */
  readonly device: CgiDevice;
  /** The CGI commands behind the login of `config.http`. Without that, every request is refused. */
  readonly handleCgi: CgiHandler;
  /** Adds to the agent's log. */
  readonly report: Reporter;
  private readonly runner: TaskRunner;
  private readonly syslog: SyslogRing;
  private readonly desk: CommandDesk;
  private spool: Spool | undefined;
  private uplink: Uplink | undefined;
  /** What is logged before the spool is open. */
  private early: LogEntry[] | null = [];
  private fileHashes: Record<string, string> = {};
  private stopped: Promise<void> | undefined;

  constructor(
    private readonly host: Host,
    private readonly config: AgentConfig,
    private readonly options: AgentOptions,
  ) {
    const log: LogSink = (entry) => this.record(entry);
    const secrets = [config.broker, config.poll].flatMap((login) => login?.password ?? []);
    this.syslog = new SyslogRing(host.clock, options.syslogChars);
    this.report = reporterTo(log, host.clock);
    this.runner = new TaskRunner(host, { log, secrets, loaded: (files) => this.noteFiles(files) });
    this.device = {
      versions: { eventManager: TASK_VERSION, supportedTask: TASK_VERSION },
      reload: () => this.runner.reload(),
      exec: config.exec?.folders.length ? (file) => this.exec(file) : undefined,
      syslog: () => this.syslog.text(),
      parameters: () => ({ ...deviceParameters(host, config, options.version), ...options.parameters }),
    };
    this.desk = new CommandDesk(host, {
      config,
      tasks: { reload: () => this.runner.reload(), hashes: () => this.fileHashes },
      describe: () => ({
        parameters: this.device.parameters(),
        taskVersion: SUPPORTED_VERSION,
        release: config.release,
        logEnd: this.spool?.end,
      }),
      report: this.report,
    });
    this.handleCgi = config.http
      ? requireLogin(host, config.http, (request) => answerCgi(this.device, request))
      : () => reply(403, 'ERROR: The config of the agent has no "http" login.');
  }

  start(): void {
    this.note('info', `camfleet-edge ${this.options.version} started on ${this.config.camera.name}`);
    this.openUplink();
    for (const entry of this.early ?? []) this.spool?.add(entry);
    this.early = null;
    this.desk.start();
    this.runner.start({ boot: this.claimBoot() });
    this.uplink?.start();
  }

  signal(signal: Signal, type?: 'signal' | 'level'): void {
    this.runner.signal(signal, type);
  }

  /** Ends the processes and starts no more. The log stays open until `stop`. */
  stopTasks(): Promise<void> {
    return this.runner.stop();
  }

  /** Ends the processes, writes the log out and signs off at the broker. */
  stop(): Promise<void> {
    this.stopped ??= this.runner.stop().then(async () => {
      this.note('info', 'camfleet-edge stopped');
      this.spool?.flush();
      await this.uplink?.stop();
      await this.desk.stop();
      this.spool?.close();
    });
    return this.stopped;
  }

  private record(entry: LogEntry): void {
    this.syslog.add(entry);
    this.options.log?.(entry);
    if (this.early) this.early.push(entry);
    else this.spool?.add(entry);
  }

  /** The spool is kept without a broker too: the log then arrives once the device has been given one. */
  private openUplink(): void {
    const { host, config, report } = this;
    this.spool = new Spool({
      files: host.state,
      clock: host.clock,
      stream: randomHex(() => host.random(), 24),
      maxBytes: config.spool?.maxBytes,
      report,
      written: () => this.uplink?.recordsWaiting(),
    });
    if (!config.broker) return;
    this.uplink = new Uplink(host, {
      cameraId: config.camera.id,
      broker: config.broker,
      outbox: this.spool,
      describe: () => ({ version: this.options.version, release: config.release, files: this.fileHashes }),
      requested: (request, send) => this.desk.take(request, send),
      report,
    });
  }

  /** True at the first start since the device booted. The mark comes first, so a crash cannot repeat it. */
  private claimBoot(): boolean {
    const { state, bootId } = this.host;
    const marks = state.list().filter((name) => name.startsWith(BOOT_MARK));
    if (marks.includes(BOOT_MARK + bootId)) return false;
    try {
      state.append(BOOT_MARK + bootId, new Uint8Array(0));
      for (const mark of marks) state.remove(mark);
    } catch (error) {
      this.note('error', `This boot cannot be noted, so a restart may pulse boot again: ${reasonOf(error)}`);
    }
    return true;
  }

  private noteFiles(files: readonly TaskSource[]): void {
    this.fileHashes = {};
    for (const file of files) {
      if ('bytes' in file) this.fileHashes[file.name] = this.host.hash('sha256', file.bytes);
    }
    this.uplink?.announce();
  }

  private exec(file: string): CgiResponse {
    const program = file.startsWith('/') ? this.host.realPath(file) : null;
    const folders = (this.config.exec?.folders ?? []).map((folder) => this.host.realPath(folder));
    if (!program || !folders.some((folder) => folder && program.startsWith(folder.replace(/\/?$/, '/')))) {
      return reply(403, 'ERROR: file must be the full path of a program inside one of "exec.folders".');
    }
    return this.runner.exec(program)
      ? reply(200, 'OK')
      : reply(503, 'ERROR: Too many programs that exec started are still running.');
  }

  private note(level: 'info' | 'error', message: string): void {
    this.report({ level, tag: TAGS.agent, kind: 'agent', message });
  }
}
