import {
  AGENT_PROTOCOL,
  AgentCommand,
  type AgentConfig,
  type AgentReply,
  type AgentRequest,
  type AgentResults,
} from '#contracts/agent';
import { errorCode } from '../device/system.ts';
import type { Host } from '../host.ts';
import { reasonOf, TAGS, type Reporter } from '../log.ts';
import { CommandError } from './command-error.ts';
import { FileDesk, type LoadedTasks } from './file-desk.ts';

/** Past this a request is dropped, and the server sends it again. */
const MAX_WAITING = 8;
const REMEMBERED_REPLIES = 16;

export interface DeskOptions {
  config: AgentConfig;
  tasks: LoadedTasks;
  describe(): AgentResults['describe'];
  report: Reporter;
}

/** Answers the server's requests, in the order they came. */
export class CommandDesk {
  private readonly files: FileDesk | undefined;
  private readonly waiting = new Set<string>();
  /** A repeated `open` or `swap` gets its first answer, and is not carried out again. */
  private readonly answered = new Map<string, AgentReply>();
  private queue: Promise<unknown> = Promise.resolve();
  private stopped = false;

  constructor(
    host: Host,
    private readonly options: DeskOptions,
  ) {
    this.files = host.disk && new FileDesk(host, host.disk, options.tasks);
  }

  /** Call it before the task folder is first loaded: it completes a swap that was cut off. */
  start(): void {
    const note = (level: 'notice' | 'error', message: string): void =>
      this.options.report({ level, tag: TAGS.agent, kind: 'agent', message });
    const failed = (error: unknown): void =>
      note('error', `An earlier delivery cannot be wound up: ${reasonOf(error)}`);
    try {
      if (this.files?.journal.carryOut()) note('notice', 'Completed a delivery that was cut off');
      this.queue = this.files?.journal.close().catch(failed) ?? this.queue;
    } catch (error) {
      failed(error);
    }
  }

  /** Lets the command in hand finish. */
  async stop(): Promise<void> {
    this.stopped = true;
    await this.queue;
  }

  take({ id, command }: AgentRequest, send: (reply: AgentReply) => void): void {
    if (this.waiting.has(id) || this.waiting.size >= MAX_WAITING) return;
    this.waiting.add(id);
    this.queue = this.queue
      .then(async () => {
        if (!this.stopped) send(this.answered.get(id) ?? (await this.answer(id, command)));
      })
      // A reply that cannot be sent is asked for again.
      .catch(() => undefined)
      .then(() => this.waiting.delete(id));
  }

  private async answer(id: string, input: unknown): Promise<AgentReply> {
    const command = AgentCommand.safeParse(input).data;
    const reply: AgentReply = { v: AGENT_PROTOCOL, id };
    try {
      reply.result = await this.execute(command);
    } catch (error) {
      const ofSystem = ['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '') ? 'disk-full' : 'refused';
      reply.error = {
        code: error instanceof CommandError ? error.reason : ofSystem,
        message: reasonOf(error),
      };
    }
    if (command?.op === 'open' || command?.op === 'swap') this.answered.set(id, reply);
    for (const old of [...this.answered.keys()].slice(0, -REMEMBERED_REPLIES)) this.answered.delete(old);
    return reply;
  }

  private async execute(command: AgentCommand | undefined): Promise<unknown> {
    if (!command) throw new CommandError('unsupported', 'This agent does not know the command. Upgrade it.');
    if (command.op === 'describe') return this.options.describe();
    if (this.files && this.options.config.delivery === 'mqtt') return this.files.execute(command);
    const cure = 'Give it the config that "camfleet cameras agent-config" now prints.';
    throw new CommandError('unsupported', `The agent's config does not allow delivery over MQTT. ${cure}`);
  }
}
