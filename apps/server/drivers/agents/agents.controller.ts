import { Body, Controller, Param, Post } from '@nestjs/common';
import { AgentLoginChange, IssuedAgentConfig } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { AgentAccounts } from './agent-accounts.ts';

@Controller('cameras/:name')
export class AgentsController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly accounts: AgentAccounts,
  ) {}

  @Post('agent-config')
  @Endpoint({
    role: 'admin',
    summary: "Get an agent's config file, with its broker login",
    returns: IssuedAgentConfig,
  })
  async agentConfig(@Caller() actor: Actor, @Param('name') name: string): Promise<IssuedAgentConfig> {
    return this.accounts.issueConfig(actor, await this.cameras.named(actor, name));
  }

  @Post('agent-login/rotate')
  @Endpoint({
    role: 'admin',
    summary: 'Disconnect an agent, and get its config with a new broker password',
    returns: IssuedAgentConfig,
  })
  async rotate(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AgentLoginChange }) { force = false }: AgentLoginChange,
  ): Promise<IssuedAgentConfig> {
    return this.accounts.rotate(actor, await this.cameras.named(actor, name), force);
  }

  @Post('agent-login/revoke')
  @Endpoint({ role: 'admin', summary: "Revoke an agent's broker login, and disconnect it" })
  async revoke(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AgentLoginChange }) { force = false }: AgentLoginChange,
  ): Promise<void> {
    await this.accounts.revoke(actor, await this.cameras.named(actor, name), force);
  }
}
