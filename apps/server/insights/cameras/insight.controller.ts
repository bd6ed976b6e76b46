import { Controller, Get, Header, Param, StreamableFile } from '@nestjs/common';
import { CameraEvents, FileComparison, Snapshot } from '#contracts';
import { Caller, type Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Endpoint } from '../../platform/index.ts';
import { CameraFileViews } from './camera-file-views.ts';

@Controller('cameras/:name')
export class InsightController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly insight: CameraFileViews,
  ) {}

  /** An operator can have a task send pictures anyway. A viewer has no other way to them, and gets none here. */
  @Get('snapshot')
  @Header('cache-control', 'no-store')
  @Endpoint({ role: 'operator', summary: 'Take a picture', returns: Snapshot })
  async snapshot(@Caller() actor: Actor, @Param('name') name: string): Promise<StreamableFile> {
    const picture = await this.insight.snapshot(await this.cameras.named(actor, name));
    return new StreamableFile(picture, { type: 'image/jpeg' });
  }

  @Get('files')
  @Endpoint({
    role: 'viewer',
    summary: "Read a camera's files, and compare them with the desired ones",
    returns: FileComparison,
  })
  async files(@Caller() actor: Actor, @Param('name') name: string): Promise<FileComparison> {
    return this.insight.files(await this.cameras.named(actor, name), actor.role !== 'viewer');
  }

  @Get('events')
  @Endpoint({ role: 'viewer', summary: "List the events in a camera's templates", returns: CameraEvents })
  async events(@Caller() actor: Actor, @Param('name') name: string): Promise<CameraEvents> {
    return this.insight.events(await this.cameras.named(actor, name));
  }
}
