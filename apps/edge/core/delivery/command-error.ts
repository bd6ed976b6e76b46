import type { AgentErrorCode } from '#contracts/agent';

/** Why a command from the server was not carried out. */
export class CommandError extends Error {
  constructor(
    readonly reason: AgentErrorCode,
    message: string,
  ) {
    super(message);
  }
}
