import { Controller, Param, Post } from '@nestjs/common';
import { IssuedAgentConfig } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { AgentAccounts } from './agent-accounts.ts';

@Controller('cameras/:name')
export class AgentsController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly accounts: AgentAccounts,
  ) {}

  @Post('agent-config')
  @Endpoint({
    role: 'admin',
    summary: "Get an agent's config file, with its broker login",
    returns: IssuedAgentConfig,
  })
  async agentConfig(@Caller() actor: Actor, @Param('name') name: string): Promise<IssuedAgentConfig> {
    return this.accounts.issueConfig(actor, await this.cameras.named(name));
  }
}
