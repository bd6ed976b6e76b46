import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import {
  Deployment,
  DeploymentList,
  DeploymentQuery,
  DriftReport,
  Plan,
  PlanRequest,
  RepairQuery,
  RepairRequest,
  Repairs as OrderedRepairs,
  RowNumber,
} from '#contracts';
import { Audit, Caller, type Actor } from '../access/index.ts';
import { CameraSelection } from '../cameras/index.ts';
import { Endpoint } from '../platform/index.ts';
import { Deployments } from './deployments.ts';
import { DriftWatch } from './drift/drift-watch.ts';
import { Repairs } from './drift/repairs.ts';
import { Abandonment } from './execution/abandonment.ts';
import { Planner } from './planning/planner.ts';

@Controller()
export class DeploymentsController {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly deployments: Deployments,
    private readonly planner: Planner,
    private readonly driftWatch: DriftWatch,
    private readonly repairs: Repairs,
    private readonly abandonment: Abandonment,
    private readonly audit: Audit,
  ) {}

  @Post('plan')
  @Endpoint({ role: 'operator', summary: 'Show what a rollout would do to each camera', returns: Plan })
  plan(@Caller() actor: Actor, @Body({ schema: PlanRequest }) request: PlanRequest): Promise<Plan> {
    return this.planner.plan(actor, request);
  }

  @Get('deployments')
  @Endpoint({ role: 'viewer', summary: 'Get several deployments, newest first', returns: DeploymentList })
  some(@Query({ schema: DeploymentQuery }) { ids }: DeploymentQuery): Promise<DeploymentList> {
    return this.deployments.some(ids.split(',').map(Number));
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
  async history(@Caller() actor: Actor, @Param('name') name: string): Promise<DeploymentList> {
    return this.deployments.history(await this.cameras.named(actor, name));
  }

  @Post('cameras/:name/drift-check')
  @Endpoint({
    role: 'operator',
    summary: "Compare a camera's files with those deployed",
    returns: DriftReport,
  })
  async checkDrift(@Caller() actor: Actor, @Param('name') name: string): Promise<DriftReport> {
    const camera = await this.cameras.named(actor, name);
    await this.audit.record(actor, { action: 'camera.drift-check', subject: camera.name });
    return this.driftWatch.check(camera);
  }

  @Post('cameras/:name/repair')
  @Endpoint({
    role: 'operator',
    summary: "Deploy a camera's templates again",
    returns: Deployment,
    status: 201,
  })
  async repair(
    @Caller() actor: Actor,
    @Param('name') name: string,
    @Query({ schema: RepairQuery }) { asDeployed }: RepairQuery,
  ): Promise<Deployment> {
    const [id = 0] = await this.repairs.order(
      actor,
      [await this.cameras.named(actor, name)],
      asDeployed === 'true',
    );
    return this.deployments.one(id);
  }

  @Post('fleet/repair')
  @Endpoint({ role: 'operator', summary: 'Repair many cameras', returns: OrderedRepairs, status: 201 })
  repairMany(
    @Caller() actor: Actor,
    @Body({ schema: RepairRequest }) request: RepairRequest,
  ): Promise<OrderedRepairs> {
    return this.repairs.orderMany(actor, request);
  }

  @Post('cameras/:name/abandon')
  @Endpoint({ role: 'operator', summary: "Abandon a camera's stranded deployment", returns: Deployment })
  async abandon(@Caller() actor: Actor, @Param('name') name: string): Promise<Deployment> {
    return this.deployments.one(await this.abandonment.abandon(actor, await this.cameras.named(actor, name)));
  }
}
