import { Body, Controller, Param, Post } from '@nestjs/common';
import { Diagnosis, ExecRequest, ExecResult, FtpSwitch } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { CameraActions } from './camera-actions.ts';

@Controller('cameras/:name')
export class CareController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly actions: CameraActions,
  ) {}

  @Post('doctor')
  @Endpoint({ role: 'operator', summary: 'Check that a camera is ready for deployments', returns: Diagnosis })
  async doctor(@Caller() actor: Actor, @Param('name') name: string): Promise<Diagnosis> {
    return this.actions.diagnose(actor, await this.cameras.named(actor, name));
  }

  @Post('enable-ftp')
  @Endpoint({ role: 'operator', summary: "Enable a camera's FTP server", returns: FtpSwitch })
  async enableFtp(@Caller() actor: Actor, @Param('name') name: string): Promise<FtpSwitch> {
    return this.actions.enableFtp(actor, await this.cameras.named(actor, name));
  }

  @Post('exec')
  @Endpoint({ role: 'admin', summary: 'Run a file that is on a camera', returns: ExecResult })
  async exec(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: ExecRequest }) { path }: ExecRequest,
  ): Promise<ExecResult> {
    return this.actions.exec(actor, await this.cameras.named(actor, name), path);
  }
}
