import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { CameraError, type CameraErrorCode } from '#camera-client';
import { AGENT_PROTOCOL, AGENT_RESULTS, AgentReply, type AgentCommand, type AgentResults } from '#contracts';
import { Broker, Config, Database } from '../../platform/index.ts';
import { parseJson } from './agent-json.ts';

const RESEND_MS = 2000;
/** Stored presence trails the truth, so an agent that counts as offline is asked all the same, but briefly. */
const OFFLINE_DEADLINE_MS = 1500;
const CAMERA_CODES: readonly string[] = ['unsupported', 'too-large', 'disk-full'] satisfies CameraErrorCode[];

/** The agent has checked the files, and will not run them. */
export class BundleRejected extends CameraError {
  constructor(message: string) {
    super('refused', `The agent rejected the files: ${message}`);
  }
}

function errorOf({ code, message }: NonNullable<AgentReply['error']>): CameraError {
  const words = message.slice(0, 1000);
  if (code === 'rejected') return new BundleRejected(words);
  const known = CAMERA_CODES.includes(code) ? (code as CameraErrorCode) : 'refused';
  return new CameraError(known, `The agent answered: ${words}`, code === 'stale');
}

/** Requests to agents. Every process that may ask hears every reply, and reads those that it waits for. */
@Injectable()
export class AgentCalls {
  /** By camera, then by request. */
  private readonly waiting = new Map<string, Map<string, (reply: AgentReply) => void>>();

  constructor(
    private readonly broker: Broker,
    private readonly db: Database,
    private readonly config: Config,
  ) {
    if (!config.has('api') && !config.has('worker')) return;
    broker.listen('up/reply', (cameraId, payload) => {
      const requests = this.waiting.get(cameraId);
      if (!requests) return;
      const reply = AgentReply.parse(parseJson(payload));
      requests.get(reply.id)?.(reply);
    });
  }

  /** The first call of a visit. Without an answer the camera is `unreachable`. */
  async describe(cameraId: string, signal?: AbortSignal): Promise<AgentResults['describe']> {
    const agent = await this.db.agent.findUnique({ where: { cameraId } });
    if (!agent?.sealedBrokerPassword) {
      const cure = '"camfleet cameras agent-config" or "install-agent" gives it one.';
      throw new CameraError('unreachable', `Its agent has no broker login. ${cure}`);
    }
    return this.call(cameraId, { op: 'describe' }, signal, agent.online ? undefined : OFFLINE_DEADLINE_MS);
  }

  async call<Command extends AgentCommand>(
    cameraId: string,
    command: Command,
    signal?: AbortSignal,
    deadlineMs = this.config.settings.cameraTimeoutSeconds * 1000,
  ): Promise<AgentResults[Command['op']]> {
    const reply = await this.exchange(cameraId, command, deadlineMs, signal);
    if (!reply) {
      const cause = this.broker.ready
        ? 'Its agent does not answer: it is offline, or too old for delivery over MQTT.'
        : 'The broker cannot be reached.';
      throw new CameraError('unreachable', cause);
    }
    if (reply.error) throw errorOf(reply.error);
    const result = AGENT_RESULTS[command.op].safeParse(reply.result);
    if (!result.success)
      throw new CameraError('bad-reply', `The agent's answer to "${command.op}" is not valid.`);
    return result.data as AgentResults[Command['op']];
  }

  private async exchange(
    cameraId: string,
    command: AgentCommand,
    deadlineMs: number,
    signal?: AbortSignal,
  ): Promise<AgentReply | null> {
    signal?.throwIfAborted();
    const id = randomUUID();
    let settle: (reply: AgentReply | null) => void = () => undefined;
    const settled = new Promise<AgentReply | null>((resolve) => (settle = resolve));
    const giveUp = (): void => settle(null);
    const send = (): void =>
      void this.broker
        .publish(cameraId, 'down/request', { v: AGENT_PROTOCOL, id, command })
        .catch(() => undefined);

    const requests = this.waiting.get(cameraId) ?? new Map<string, typeof settle>();
    this.waiting.set(cameraId, requests.set(id, settle));
    signal?.addEventListener('abort', giveUp);
    const deadline = setTimeout(giveUp, deadlineMs);
    const resend = setInterval(send, Math.min(RESEND_MS, deadlineMs / 2) * (0.75 + Math.random() / 4));
    send();
    const reply = await settled;
    clearTimeout(deadline);
    clearInterval(resend);
    signal?.removeEventListener('abort', giveUp);
    requests.delete(id);
    if (requests.size === 0) this.waiting.delete(cameraId);
    signal?.throwIfAborted();
    return reply;
  }
}
