import { rmSync } from 'node:fs';
import { LOG_LEVELS, type AgentConfig, type CommandSettings } from '#contracts/agent';
import type { CommandRequest } from '../commands/agent-call.ts';
import { Invocation, timerMs, type Outcome } from '../commands/invocation.ts';
import type { Agent } from '../core/agent.ts';
import type { Host } from '../core/host.ts';
import { printable, TAGS, type Report } from '../core/log.ts';
import { maskText } from '../core/masking.ts';
import { MediaService } from '../media/media-service.ts';
import { driverFor } from './output-drivers.ts';
import { Output } from './output.ts';
import type { PathMap } from './path-map.ts';

export interface DeskOptions {
  host: Host;
  agent: Pick<Agent, 'signal' | 'report'>;
  config: AgentConfig & CommandSettings;
  paths: PathMap;
  /** The file that tells that this output is held. */
  markOf(index: number): string;
  /** Notes a process group, to be ended if the agent is killed. Returns the means to strike it. */
  enlist(pid: number): () => void;
}

/** Guide §5.5. */
export function loggerReport(call: Invocation, secrets: readonly string[] = []): Report {
  const named = (call.value('-p') ?? 'notice').replace(/^\w+\./, '');
  // A deployment believes what is logged under the event manager's tag.
  const tag = printable(call.value('-t') ?? '')
    .replace(/\s+/g, ' ')
    .replace(/(event) (mgr)/gi, '$1_$2');
  return {
    level: LOG_LEVELS.find((level) => level.startsWith(named)) ?? 'notice',
    tag: tag.trim().slice(0, 64) || 'root',
    message: maskText(call.operands('message').join(' ').slice(0, 4096), secrets),
  };
}

/** Guide §5.6. */
export function holdOrder(call: Invocation): { index: number; durationMs: number } {
  return { index: Number(call.operand('doindex')), durationMs: timerMs(call.operand('duration')) };
}

/** Carries out the commands that need the agent. */
export class Desk {
  private readonly outputs = new Map<number, Output>();
  /** The calls that are under way, each with the means to end it. */
  private readonly ends = new Map<Promise<void>, () => void>();
  private readonly media: MediaService;
  private readonly secrets: string[];

  constructor(private readonly options: DeskOptions) {
    const { config, agent, host } = options;
    const logins = [config.broker, config.poll, ...Object.values(config.outputs ?? {})];
    this.secrets = [...logins, ...Object.values(config.media?.streams ?? {})].flatMap(
      (login) => login?.password ?? [],
    );
    this.media = new MediaService(config.media, {
      localPath: (path) => options.paths.path(path),
      wallMs: (epochMs) => epochMs + host.clock.utcOffsetMs(epochMs),
      enlist: (pid) => options.enlist(pid),
      signal: (signal) => agent.signal(signal),
      note: (level, message) => this.note(level, message),
    });
  }

  /** Begins what needs no command: motion detection, and the release of outputs that were left on. */
  start(leftOn: readonly number[]): void {
    for (const index of leftOn) {
      const output = this.output(index);
      const fate = output ? 'is released now' : 'is no longer configured';
      this.note('warning', `Output ${index} may have been left on, and ${fate}`);
      if (output) void output.release();
      else rmSync(this.options.markOf(index), { force: true });
    }
    this.media.watch();
  }

  async execute({ name, args }: CommandRequest, gone: AbortSignal): Promise<Outcome> {
    const end = new AbortController();
    const abort = (): void => end.abort();
    gone.throwIfAborted();
    gone.addEventListener('abort', abort);
    const work = this.carryOut(new Invocation(name, args), end.signal);
    this.ends.set(work, abort);
    try {
      await work;
      return { code: 0 };
    } catch (error) {
      throw end.signal.aborted ? new Error('The agent is stopping.') : error;
    } finally {
      this.ends.delete(work);
    }
  }

  async close(): Promise<void> {
    for (const end of this.ends.values()) end();
    await Promise.allSettled(this.ends.keys());
    await Promise.all([...[...this.outputs.values()].map((output) => output.close()), this.media.close()]);
  }

  private async carryOut(call: Invocation, end: AbortSignal): Promise<void> {
    if (call.name === 'logger') return this.options.agent.report(loggerReport(call, this.secrets));
    if (call.name !== 'event_do') return this.media.execute(call, end);
    const { index, durationMs } = holdOrder(call);
    const output = this.output(index);
    if (!output)
      throw new Error(`This device has no output ${index}. Add it to "outputs" in the agent's config.`);
    await output.hold(durationMs, end);
  }

  private output(index: number): Output | undefined {
    const { host, agent, config } = this.options;
    const drive = this.outputs.has(index) || index > 999 ? undefined : driverFor(host, index, config);
    if (drive) {
      const output = new Output({
        index,
        drive,
        mark: this.options.markOf(index),
        changed: (on) => agent.signal({ type: 'do', id: index, status: on ? 'trigger' : 'normal' }),
        warn: (message) => this.note('error', message),
      });
      this.outputs.set(index, output);
    }
    return this.outputs.get(index);
  }

  private note(level: Report['level'], message: string): void {
    this.options.agent.report({ level, tag: TAGS.agent, kind: 'agent', message });
  }
}
