import { Body, Controller, Param, Post } from '@nestjs/common';
import { Diagnosis, ExecRequest, ExecResult, FtpSwitch } from '#contracts';
import { Caller, Endpoint, type Actor } from '../../platform/http/endpoint.ts';
import { CameraLookup } from '../camera-lookup.ts';
import { CameraCare } from './camera-care.ts';

@Controller('cameras/:name')
export class CareController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly care: CameraCare,
  ) {}

  @Post('doctor')
  @Endpoint({ role: 'operator', summary: 'Try all that a deployment needs of a camera', returns: Diagnosis })
  async doctor(@Caller() actor: Actor, @Param('name') name: string): Promise<Diagnosis> {
    return this.care.diagnose(actor, await this.cameras.named(name));
  }

  @Post('enable-ftp')
  @Endpoint({ role: 'operator', summary: "Switch a camera's FTP server on", returns: FtpSwitch })
  async enableFtp(@Caller() actor: Actor, @Param('name') name: string): Promise<FtpSwitch> {
    return this.care.enableFtp(actor, await this.cameras.named(name));
  }

  @Post('exec')
  @Endpoint({ role: 'admin', summary: 'Run a file that is on a camera', returns: ExecResult })
  async exec(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: ExecRequest }) { path }: ExecRequest,
  ): Promise<ExecResult> {
    return this.care.exec(actor, await this.cameras.named(name), path);
  }
}
