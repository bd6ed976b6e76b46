import { Controller, Get, Header, Param, StreamableFile } from '@nestjs/common';
import { CameraEvents, FileComparison, Snapshot } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { CameraInsight } from './camera-insight.ts';

@Controller('cameras/:name')
export class InsightController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly insight: CameraInsight,
  ) {}

  /** An operator can have a task send pictures anyway. A viewer has no other way to them, and gets none here. */
  @Get('snapshot')
  @Header('cache-control', 'no-store')
  @Endpoint({ role: 'operator', summary: 'Take a picture', returns: Snapshot })
  async snapshot(@Param('name') name: string): Promise<StreamableFile> {
    const picture = await this.insight.snapshot(await this.cameras.named(name));
    return new StreamableFile(picture, { type: 'image/jpeg' });
  }

  @Get('files')
  @Endpoint({
    role: 'viewer',
    summary: "Read a camera's files, and compare them with the desired ones",
    returns: FileComparison,
  })
  async files(@Caller() { role }: Actor, @Param('name') name: string): Promise<FileComparison> {
    return this.insight.files(await this.cameras.named(name), role !== 'viewer');
  }

  @Get('events')
  @Endpoint({ role: 'viewer', summary: "List the events in a camera's templates", returns: CameraEvents })
  async events(@Param('name') name: string): Promise<CameraEvents> {
    return this.insight.events(await this.cameras.named(name));
  }
}
