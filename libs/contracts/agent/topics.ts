import type { AgentReply, AgentRequest } from './commands.ts';
import type { AgentStatus, LogAck, LogBatch } from './messages.ts';

/** Each channel of a camera, with its JSON payload. `up` is the agent's to write, `down` the server's. */
export interface AgentChannels {
  'up/logs': LogBatch;
  /** Retained. The last will is a status with `online: false`. */
  'up/status': AgentStatus;
  'up/reply': AgentReply;
  'down/ack': LogAck;
  'down/request': AgentRequest;
}
export type AgentChannel = keyof AgentChannels;

/** Everything that a camera may touch lies under this prefix. Its id is also its broker username. */
export function cameraTopicPrefix(cameraId: string): string {
  return `camfleet/cameras/${cameraId}/`;
}

export function agentTopic(cameraId: string, channel: AgentChannel): string {
  return cameraTopicPrefix(cameraId) + channel;
}

export function parseAgentTopic(topic: string): { cameraId: string; channel: string } | null {
  const [, cameraId, channel] = /^camfleet\/cameras\/([^/]+)\/(.+)$/.exec(topic) ?? [];
  return cameraId && channel ? { cameraId, channel } : null;
}
