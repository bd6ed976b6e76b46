import { Body, Controller, Delete, Param, Post } from '@nestjs/common';
import {
  AgentInstalled,
  AgentInstallRequest,
  AgentLoginChange,
  AgentRemoved,
  IssuedAgentConfig,
} from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { AgentAccounts } from './agent-accounts.ts';
import { AgentInstaller } from './install/agent-installer.ts';

@Controller('cameras/:name')
export class AgentsController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly accounts: AgentAccounts,
    private readonly installer: AgentInstaller,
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

  @Post('agent-login/rotate')
  @Endpoint({
    role: 'admin',
    summary: 'Cut an agent off, and get its config with a new broker password',
    returns: IssuedAgentConfig,
  })
  async rotate(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AgentLoginChange }) { force = false }: AgentLoginChange,
  ): Promise<IssuedAgentConfig> {
    return this.accounts.rotate(actor, await this.cameras.named(name), force);
  }

  @Post('agent-login/revoke')
  @Endpoint({ role: 'admin', summary: "End an agent's broker login, and cut it off" })
  async revoke(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AgentLoginChange }) { force = false }: AgentLoginChange,
  ): Promise<void> {
    await this.accounts.revoke(actor, await this.cameras.named(name), force);
  }

  @Post('agent')
  @Endpoint({
    role: 'admin',
    summary: 'Install or upgrade the agent on a camera, and wait until it reports',
    returns: AgentInstalled,
  })
  async install(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AgentInstallRequest }) request: AgentInstallRequest,
  ): Promise<AgentInstalled> {
    return this.installer.install(actor, await this.cameras.named(name), request);
  }

  @Delete('agent')
  @Endpoint({ role: 'admin', summary: 'Take the agent off a camera', returns: AgentRemoved })
  async uninstall(@Caller() actor: Actor, @Param('name') name: string): Promise<AgentRemoved> {
    return this.installer.uninstall(actor, await this.cameras.named(name));
  }
}
