import { Body, Controller, Delete, Param, Patch, Post, Query } from '@nestjs/common';
import { CameraEdit, CameraRemoval, CameraView, NewCamera, ProbedCamera } from '#contracts';
import { Audit, Caller, type Actor } from '../access/index.ts';
import { CameraSelection, Inventory } from '../cameras/index.ts';
import { Enrolment } from '../drivers/index.ts';
import { CameraViews } from '../insights/index.ts';
import { Endpoint } from '../platform/index.ts';
import { CameraRemovals } from './camera-removals.ts';

/** No other route may answer GET, PATCH or DELETE at `cameras/WORD`: it would hide a camera of that name. */
@Controller('cameras')
export class CamerasController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly views: CameraViews,
    private readonly inventory: Inventory,
    private readonly removals: CameraRemovals,
    private readonly enrolment: Enrolment,
    private readonly audit: Audit,
  ) {}

  @Post()
  @Endpoint({ role: 'operator', summary: 'Add a camera', returns: CameraView, status: 201 })
  async add(@Caller() actor: Actor, @Body({ schema: NewCamera }) camera: NewCamera): Promise<CameraView> {
    return this.views.of({ id: await this.inventory.add(actor, camera), name: camera.name });
  }

  @Patch(':name')
  @Endpoint({ role: 'operator', summary: "Change a camera's settings", returns: CameraView })
  async edit(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Body({ schema: CameraEdit }) change: CameraEdit,
  ): Promise<CameraView> {
    const camera = await this.cameras.named(actor, name);
    await this.inventory.edit(actor, camera, change);
    return this.views.of(camera);
  }

  @Delete(':name')
  @Endpoint({ role: 'operator', summary: 'Remove a camera from the inventory' })
  async remove(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: CameraRemoval }) { force }: CameraRemoval,
  ): Promise<void> {
    const camera = await this.cameras.named(actor, name);
    const obstacle = (await this.removals.remove(actor, [camera], force === 'true')).get(camera.id);
    if (obstacle) throw obstacle.problem;
  }

  @Post(':name/probe')
  @Endpoint({
    role: 'operator',
    summary: 'Check a camera now: its serial, model, firmware and clock',
    returns: ProbedCamera,
  })
  async probe(@Caller() actor: Actor, @Param('name') name: string): Promise<ProbedCamera> {
    const camera = await this.cameras.named(actor, name);
    await this.audit.record(actor, { action: 'camera.probe', subject: camera.name });
    const probe = await this.enrolment.probe(camera);
    return { ...(await this.views.of(camera)), serverTypes: probe?.identity.serverTypes };
  }

  @Post(':name/accept')
  @Endpoint({ role: 'operator', summary: 'Accept the new serial at this address', returns: CameraView })
  async accept(@Caller() actor: Actor, @Param('name') name: string): Promise<CameraView> {
    const camera = await this.inventory.acceptSerial(actor, await this.cameras.named(actor, name));
    await this.enrolment.probe(camera);
    return this.views.of(camera);
  }

  @Post(':name/trust')
  @Endpoint({ role: 'operator', summary: 'Accept a changed certificate or host key', returns: CameraView })
  async trust(@Caller() actor: Actor, @Param('name') name: string): Promise<CameraView> {
    const camera = await this.inventory.forgetPins(actor, await this.cameras.named(actor, name));
    await this.enrolment.probe(camera);
    return this.views.of(camera);
  }
}
