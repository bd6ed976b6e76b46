import { Body, Controller, Delete, Get, Param, Patch, Post, Query } from '@nestjs/common';
import {
  CameraEdit,
  CameraList,
  CameraQuery,
  CameraRemoval,
  CameraView,
  NewCamera,
  ProbedCamera,
} from '#contracts';
import { Audit } from '../access/audit.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { CameraLookup } from './camera-lookup.ts';
import { CameraViews } from './camera-views.ts';
import { Enrolment } from './enrolment.ts';
import { Inventory } from './inventory.ts';

/** No other route may answer GET, PATCH or DELETE at `cameras/WORD`: it would hide a camera of that name. */
@Controller('cameras')
export class CamerasController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly views: CameraViews,
    private readonly inventory: Inventory,
    private readonly enrolment: Enrolment,
    private readonly audit: Audit,
  ) {}

  @Get()
  @Endpoint({
    role: 'viewer',
    summary: 'List every camera, or those that a selector fits',
    returns: CameraList,
  })
  list(@Query({ schema: CameraQuery }) query: CameraQuery): Promise<CameraList> {
    return this.views.list(query.select);
  }

  @Post()
  @Endpoint({ role: 'operator', summary: 'Add a camera', returns: CameraView, status: 201 })
  async add(@Caller() actor: Actor, @Body({ schema: NewCamera }) camera: NewCamera): Promise<CameraView> {
    await this.inventory.add(actor, camera);
    return this.views.named(camera.name);
  }

  @Get(':name')
  @Endpoint({ role: 'viewer', summary: 'Show a camera', returns: CameraView })
  show(@Param('name') name: string): Promise<CameraView> {
    return this.views.named(name);
  }

  @Patch(':name')
  @Endpoint({ role: 'operator', summary: "Change a camera's settings", returns: CameraView })
  async edit(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: CameraEdit }) change: CameraEdit,
  ): Promise<CameraView> {
    await this.inventory.edit(actor, await this.cameras.named(name), change);
    return this.views.named(change.name ?? name);
  }

  @Delete(':name')
  @Endpoint({ role: 'operator', summary: 'Remove a camera from the inventory' })
  async remove(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: CameraRemoval }) { force }: CameraRemoval,
  ): Promise<void> {
    await this.inventory.remove(actor, await this.cameras.named(name), force === 'true');
  }

  @Post(':name/probe')
  @Endpoint({ role: 'operator', summary: 'Ask a camera now what it is', returns: ProbedCamera })
  async probe(@Caller() actor: Actor, @Param('name') name: string): Promise<ProbedCamera> {
    const camera = await this.cameras.named(name);
    await this.audit.record(actor, { action: 'camera.probe', subject: camera.name });
    const probe = await this.enrolment.probe(camera);
    return { ...(await this.views.named(name)), serverTypes: probe?.identity.serverTypes };
  }

  @Post(':name/accept')
  @Endpoint({ role: 'operator', summary: 'Accept the new serial at this address', returns: CameraView })
  async accept(@Caller() actor: Actor, @Param('name') name: string): Promise<CameraView> {
    await this.enrolment.probe(await this.inventory.acceptSerial(actor, await this.cameras.named(name)));
    return this.views.named(name);
  }

  @Post(':name/trust')
  @Endpoint({ role: 'operator', summary: 'Accept a changed certificate or host key', returns: CameraView })
  async trust(@Caller() actor: Actor, @Param('name') name: string): Promise<CameraView> {
    await this.enrolment.probe(await this.inventory.forgetPins(actor, await this.cameras.named(name)));
    return this.views.named(name);
  }
}
