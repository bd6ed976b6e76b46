import { Body, Controller, Delete, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AgentInstalled, AgentInstallRequest, AgentRemoved } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { AgentInstaller } from './agent-installer.ts';

@ApiTags('Agents')
@Controller('cameras/:name')
export class AgentInstallController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly installer: AgentInstaller,
  ) {}

  @Post('agent')
  @Endpoint({
    role: 'admin',
    summary: 'Install or upgrade the agent on a camera, and wait until it reports',
    returns: AgentInstalled,
    operationId: 'AgentsController_install',
  })
  async install(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: AgentInstallRequest }) request: AgentInstallRequest,
  ): Promise<AgentInstalled> {
    return this.installer.install(actor, await this.cameras.named(actor, name), request);
  }

  @Delete('agent')
  @Endpoint({
    role: 'admin',
    summary: 'Remove the agent from a camera',
    returns: AgentRemoved,
    operationId: 'AgentsController_uninstall',
  })
  async uninstall(@Caller() actor: Actor, @Param('name') name: string): Promise<AgentRemoved> {
    return this.installer.uninstall(actor, await this.cameras.named(actor, name));
  }
}
