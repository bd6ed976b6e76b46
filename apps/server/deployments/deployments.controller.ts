import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { Deployment, DeploymentList, DriftReport, Plan, PlanRequest, RowNumber } from '#contracts';
import { Audit } from '../access/audit.ts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Caller, Endpoint, type Actor } from '../platform/http/endpoint.ts';
import { Deployments } from './deployments.ts';
import { DriftWatch } from './drift-watch.ts';
import { Planner } from './planner.ts';

@Controller()
export class DeploymentsController {
  constructor(
    private readonly cameras: CameraLookup,
    private readonly deployments: Deployments,
    private readonly planner: Planner,
    private readonly driftWatch: DriftWatch,
    private readonly audit: Audit,
  ) {}

  @Post('plan')
  @Endpoint({ role: 'operator', summary: 'Show what a rollout would do to each camera', returns: Plan })
  plan(@Body({ schema: PlanRequest }) request: PlanRequest): Promise<Plan> {
    return this.planner.plan(request);
  }

  @Get('deployments/:id')
  @Endpoint({ role: 'viewer', summary: 'Get a deployment, step by step', returns: Deployment })
  one(@Param('id', { schema: RowNumber }) id: number): Promise<Deployment> {
    return this.deployments.one(id);
  }

  @Get('cameras/:name/deployments')
  @Endpoint({
    role: 'viewer',
    summary: "List a camera's last 100 deployments, newest first",
    returns: DeploymentList,
  })
  async history(@Param('name') name: string): Promise<DeploymentList> {
    return this.deployments.history(await this.cameras.named(name));
  }

  @Post('cameras/:name/drift-check')
  @Endpoint({
    role: 'operator',
    summary: "Compare a camera's files with those deployed",
    returns: DriftReport,
  })
  async checkDrift(@Caller() actor: Actor, @Param('name') name: string): Promise<DriftReport> {
    const camera = await this.cameras.named(name);
    await this.audit.record(actor, { action: 'camera.drift-check', subject: camera.name });
    return this.driftWatch.check(camera);
  }

  @Post('cameras/:name/repair')
  @Endpoint({
    role: 'operator',
    summary: 'Deploy what a camera is assigned, again',
    returns: Deployment,
    status: 201,
  })
  async repair(@Caller() actor: Actor, @Param('name') name: string): Promise<Deployment> {
    return this.deployments.repair(actor, await this.cameras.named(name));
  }
}
