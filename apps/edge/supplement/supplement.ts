import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { AgentConfig, CommandSettings } from '#contracts/agent';
import { COMMAND_SOCKET } from '../commands/agent-call.ts';
import { writeLaunchers } from '../commands/launchers.ts';
import type { Agent } from '../core/agent.ts';
import { socketPath } from '../core/device/control-socket.ts';
import type { DeviceHost } from '../core/device/device-host.ts';
import { ProcessLedger } from '../core/device/process-ledger.ts';
import type { Supplement } from '../core/device/run.ts';
import type { System } from '../core/device/system.ts';
import type { Cancel } from '../core/host.ts';
import { reasonOf, TAGS, type LogEntry } from '../core/log.ts';
import { syslogLine } from '../core/syslog-ring.ts';
import { bare } from '../node/system-errors.ts';
import { openCommandSocket } from './command-socket.ts';
import type { Desk } from './desk.ts';
import { Layout } from './layout.ts';
import { LogFile } from './log-file.ts';
import { Translator } from './translator.ts';

const HELD = 'output-held-v1-';

/** Supplies the programs and paths that a device without VIVOTEK's firmware lacks. */
export class FirmwareSupplement implements Supplement {
  readonly env: System['env'];
  readonly parameters: Record<string, string> = {};
  private readonly layout: Layout;
  private readonly logFile: LogFile | undefined;
  private host!: DeviceHost;
  private agent!: Agent;
  private desk: Promise<Desk> | undefined;
  private closeSocket: Cancel | undefined;
  private isClosed = false;

  constructor(
    private readonly system: System,
    private readonly config: AgentConfig & CommandSettings,
    private readonly stateDir: string,
  ) {
    const layout = (this.layout = new Layout(stateDir, config.filesDir, config.paths ?? {}));
    this.logFile = layout.logFile === undefined ? undefined : new LogFile(layout.logFile);
    const path = system.env.PATH ?? '/usr/local/bin:/usr/bin:/bin';
    this.env = { ...system.env, PATH: `${layout.plainStateDir}/commands:${path}` };
    // Without the group, a check could not tell that there is no storage. A camera lists unused servers so.
    if (!layout.hasOwnStorage) this.parameters.server_i0_type = 'email';
    for (const index of Object.keys(config.paths?.storage ?? {})) {
      this.parameters[`server_i${index}_name`] = `storage ${index}`;
      this.parameters[`server_i${index}_type`] = 'ns';
    }
  }

  adapt(host: DeviceHost): DeviceHost {
    const { paths, plainStateDir } = this.layout;
    const translator = new Translator({
      paths,
      folder: `${plainStateDir}/scripts`,
      logIsRead: () => this.keepLog(),
    });
    const translated = (argv: readonly string[]): readonly string[] => {
      try {
        return translator.argv(argv);
      } catch (error) {
        this.complain(
          `${argv[0] ?? ''} runs with the firmware's paths, as its copy cannot be written`,
          error,
        );
        return argv.map((word) => paths.path(word));
      }
    };
    this.host = {
      ...host,
      spawn: (argv, events) => host.spawn(translated(argv), events),
      realPath: (path) => host.realPath(paths.path(path)),
    };
    return this.host;
  }

  log(entry: LogEntry): void {
    if (this.logFile?.isKept) this.logFile.add(syslogLine(entry, this.host.clock));
  }

  /** Tasks that need none of this must run all the same, so a failure is only logged. */
  async open(agent: Agent): Promise<void> {
    const { system, stateDir, layout, config } = this;
    this.agent = agent;
    await this.attempt('The folders that stand in for the firmware cannot be made', () =>
      layout.prepare(this.host.bootId),
    );
    await this.attempt("The guide's commands cannot be supplied", async () => {
      writeLaunchers(join(stateDir, 'commands'), layout.commands, stateDir);
      this.closeSocket = await openCommandSocket(
        socketPath(system, stateDir, COMMAND_SOCKET),
        async (request, gone) => {
          const desk = await this.openDesk();
          if (this.isClosed) throw new Error('The agent is stopping.');
          return desk.execute(request, gone);
        },
      );
    });
    if (config.paths?.log) this.keepLog();
  }

  started(): void {
    const marks = readdirSync(this.stateDir).filter((name) => name.startsWith(HELD));
    if (marks.length === 0 && !this.config.media) return;
    const leftOn = marks.map((name) => Number(name.slice(HELD.length)));
    void this.attempt('Outputs and media cannot be started', async () =>
      (await this.openDesk()).start(leftOn),
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.closeSocket?.();
    await (await this.desk)?.close();
  }

  /** Its code is run at the first need, so that an agent without one does not pay for it. */
  private openDesk(): Promise<Desk> {
    const { system, host, agent, config, stateDir } = this;
    this.desk ??= import('./desk.ts').then(({ Desk }) => {
      const ledger = new ProcessLedger(system, join(stateDir, 'running'), host.bootId);
      return new Desk({
        host,
        agent,
        config,
        paths: this.layout.paths,
        markOf: (index) => join(stateDir, `${HELD}${index}`),
        enlist: (pid) => ledger.enter(pid, 'media'),
      });
    });
    return this.desk;
  }

  private keepLog(): void {
    this.logFile?.keep(() => this.agent.device.syslog());
  }

  private async attempt(failure: string, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.complain(failure, error);
    }
  }

  private complain(failure: string, error: unknown): void {
    const { path } = error as NodeJS.ErrnoException;
    const message = `${failure}: ${reasonOf(bare(error))}${path ? ` (${path})` : ''}`;
    this.agent.report({ level: 'error', tag: TAGS.agent, kind: 'agent', message });
  }
}
