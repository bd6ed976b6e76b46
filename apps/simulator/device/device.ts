import { randomUUID } from 'node:crypto';
import { TASK_DIR } from '#camera-client';
import type { AgentConfig } from '#contracts/agent';
import type { Signal, TaskSource } from '#engine';
import { parseSignal, TAGS, type RunnerHost } from '../../edge/core/index.ts';
import type { Profile } from '../profile.ts';
import { agentFiles } from './agent-files.ts';
import { BrokerLink } from './broker-link.ts';
import { DeviceClock } from './device-clock.ts';
import { DeviceLog, type LogMessage } from './device-log.ts';
import type { CameraFolder } from './disk.ts';
import { addFactoryFiles, emptyFolder } from './factory-files.ts';
import { FolderDisk } from './folder-disk.ts';
import { moveInputs } from './lively-inputs.ts';
import { MemoryDisk } from './memory-disk.ts';
import { factorySettings } from './parameters.ts';
import { actOutPast, type PastSpan } from './past.ts';
import { modelProcess } from './process-model.ts';
import { sendRemoteSyslog } from './remote-syslog.ts';
import {
  edgeRunner,
  firmwareRunner,
  unconnectedAgent,
  type AgentInstallation,
  type Runner,
} from './runners.ts';

const SLOW_RELOAD_MS = 500;
const REMEMBERED_PROCESSES = 100;

/** A camera without its sockets: disk, settings, inputs, log and task runner. */
export class Device {
  readonly disk: CameraFolder;
  readonly link = new BrokerLink();
  settings: Record<string, string>;
  clock!: DeviceClock;
  log!: DeviceLog;
  reloads = 0;
  loadedTasks = new Map<string, Buffer>();
  readonly processes: (readonly string[])[] = [];
  /** The inputs that are not `normal`. */
  private readonly levels = new Map<string, Signal>();
  private readonly outputHolders = new Map<number, number>();
  private readonly agent: AgentInstallation | undefined;
  private runner: Runner | undefined;
  private bootId = '';

  constructor(readonly profile: Profile) {
    this.disk = profile.folder === undefined ? new MemoryDisk() : new FolderDisk(profile.folder);
    this.settings = factorySettings(profile);
    this.agent = profile.runner === 'edge' ? unconnectedAgent(profile.name) : undefined;
    addFactoryFiles(this.disk);
  }

  boot(): void {
    const { timeZone, quirks, firmware, lively } = this.profile;
    this.bootId = randomUUID();
    this.clock = new DeviceClock(timeZone, quirks.has('clock-2000'));
    this.log = new DeviceLog(quirks);
    this.writeLog({ level: 'info', tag: 'syslogd', message: `started on ${firmware}` });
    if (quirks.has('log-garbage')) {
      this.writeLog({ level: 'info', tag: 'httpd', message: 'døren er åpen \0 \x1b[31mred\x1b[0m' });
      this.log.addRaw('\0\0 a line with no time');
    }
    this.startRunner();
    if (lively) moveInputs(this.profile, this.clock, (signal) => this.signal(signal));
  }

  /** As when the plug is pulled: nothing gets to finish. */
  powerOff(): void {
    this.runner = undefined;
    this.clock.halt();
    this.link.cut();
    this.levels.clear();
    this.outputHolders.clear();
  }

  async shutDown(): Promise<void> {
    const { runner } = this;
    this.runner = undefined;
    await runner?.stop();
    this.powerOff();
  }

  /** An installed agent stays, so that the camera can still report. */
  restoreFactoryState(): void {
    emptyFolder(this.disk, '/mnt/flash');
    addFactoryFiles(this.disk);
    this.settings = factorySettings(this.profile);
  }

  /** Restarts the agent with this config. What it has spooled so far is sent too. */
  async installAgent(config: AgentConfig): Promise<void> {
    const { agent } = this;
    if (!agent) throw new Error(`${this.profile.name} has only its firmware: start it with runner "edge".`);
    agent.connectMqtt = await this.link.connector();
    const { model, serial, firmware, inputs } = this.profile;
    agent.config = { ...config, device: { model, serial, firmware, inputs } };
    const { runner } = this;
    await runner?.stop();
    if (runner && runner === this.runner) this.startRunner();
  }

  livePast(span: PastSpan): void {
    if (!this.agent)
      throw new Error(`${this.profile.name} has no agent to keep a past: start it with runner "edge".`);
    const tasks = [...this.loadedTasks].map(([name, bytes]) => ({ name, bytes }));
    actOutPast({ profile: this.profile, disk: this.disk, tasks }, span, (entry) => this.runner?.log(entry));
  }

  reload(): void {
    const { quirks } = this.profile;
    if (quirks.has('reload-ignored')) return;
    const reload = (): void => {
      this.reloads += 1;
      this.runner?.reload();
    };
    if (quirks.has('slow-reload')) this.clock.after(SLOW_RELOAD_MS, reload);
    else reload();
  }

  exec(program: string): void {
    this.host().spawn([program], { output: () => undefined, exit: () => undefined });
  }

  input(type: string, id: number): string {
    return this.levels.get(`${type} ${id}`)?.status ?? 'normal';
  }

  setInput(type: string, id: string, status: string): void {
    this.signal(parseSignal(type, id, status));
  }

  writeLog({ level, tag, message: text }: LogMessage): void {
    const message = { level, tag: tag === TAGS.eventManager ? `[${tag}]` : tag, message: text };
    const local = this.clock.local();
    this.log.add(local, message);
    if (this.link.up) sendRemoteSyslog(this.settings, this.profile.host, local, message);
  }

  private signal(signal: Signal): void {
    const key = `${signal.type} ${signal.id}`;
    if (signal.status === 'trigger') this.levels.set(key, signal);
    else this.levels.delete(key);
    this.runner?.signal(signal);
  }

  private startRunner(): void {
    const log = (message: LogMessage): void => this.writeLog(message);
    const { bootId, taskDir } = this;
    const alive = (): boolean => this.bootId === bootId;
    const disk = { files: agentFiles(this.disk, alive), taskDir, filesDir: '/mnt/flash' };
    if (taskDir !== TASK_DIR) this.disk.makeDir(taskDir);
    this.runner = this.agent
      ? edgeRunner({ ...this.host(), disk }, bootId, this.agent, log)
      : firmwareRunner(this.host(), this.profile, log);
    this.runner.start();
    for (const signal of this.levels.values()) this.runner.signal(signal, 'level');
  }

  /** An agent that takes its files over MQTT has a folder of its own. */
  private get taskDir(): string {
    const config = this.agent?.config;
    return (config?.delivery === 'mqtt' ? config.taskDir : undefined) ?? TASK_DIR;
  }

  private host(): RunnerHost {
    const { clock, disk } = this;
    return {
      clock,
      random: Math.random,
      readTasks: () => this.readTasks(),
      spawn: (argv, events) => {
        if (this.processes.push(argv) > REMEMBERED_PROCESSES) this.processes.shift();
        const log = (message: LogMessage): void => this.runner?.log(message);
        return modelProcess(argv, events, { clock, disk, log, holdOutput: (id) => this.holdOutput(id) });
      },
    };
  }

  private readTasks(): TaskSource[] {
    this.loadedTasks = new Map();
    return (this.disk.list(this.taskDir) ?? [])
      .filter(({ name, isFile }) => isFile && name.endsWith('.xml'))
      .map(({ name, mode }) => {
        const bytes = mode & 0o400 ? this.disk.read(`${this.taskDir}/${name}`) : null;
        if (!bytes) return { name, unreadable: 'Permission denied' };
        this.loadedTasks.set(name, bytes);
        return { name, bytes };
      });
  }

  private holdOutput(id: number): (() => void) | null {
    if (!Number.isInteger(id) || id < 0 || id >= this.profile.inputs.do) return null;
    const change = (by: number): void => {
      const holders = (this.outputHolders.get(id) ?? 0) + by;
      this.outputHolders.set(id, holders);
      this.signal({ type: 'do', id, status: holders > 0 ? 'trigger' : 'normal' });
    };
    change(1);
    return () => change(-1);
  }
}
