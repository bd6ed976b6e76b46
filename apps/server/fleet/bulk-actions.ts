import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { BulkLabels, BulkRemoval, BulkResult } from '#contracts';
import { Audit, type Actor } from '../access/index.ts';
import { CameraSelection, Inventory } from '../cameras/index.ts';
import { DriftWatch } from '../deployments/index.ts';
import { Problem, type Camera } from '../platform/index.ts';
import { CameraRemovals } from './camera-removals.ts';

const VISITS_AT_ONCE = 50;
const GONE = 'No camera has this name any more.';

/** By name, for the cameras that exist: what went wrong, or null. */
type Outcomes = Map<string, string | null>;

function resultOf(names: readonly string[], outcomes: Outcomes): BulkResult {
  const problemOf = (name: string): string | null =>
    outcomes.has(name) ? (outcomes.get(name) ?? null) : GONE;
  return { items: [...new Set(names)].map((name) => ({ name, problem: problemOf(name) })) };
}

function refusal(error: unknown): string {
  if (error instanceof Problem) return error.message;
  throw error;
}

/** One action on many cameras. A camera that refuses does not hold the others up. */
@Injectable()
export class BulkActions {
  private readonly visits = pLimit(VISITS_AT_ONCE);

  constructor(
    private readonly cameras: CameraSelection,
    private readonly removals: CameraRemovals,
    private readonly inventory: Inventory,
    private readonly driftWatch: DriftWatch,
    private readonly audit: Audit,
  ) {}

  async label(actor: Actor, request: BulkLabels): Promise<BulkResult> {
    const found = await this.inventory.label(actor, request);
    return resultOf(request.cameras, new Map(found.map((name) => [name, null])));
  }

  async remove(actor: Actor, { cameras: names, force = false }: BulkRemoval): Promise<BulkResult> {
    const cameras = await this.cameras.select(actor, { names });
    const obstacles = await this.removals.remove(actor, cameras, force);
    return resultOf(names, new Map(cameras.map(({ id, name }) => [name, obstacles.get(id)?.brief ?? null])));
  }

  async checkDrift(actor: Actor, names: string[]): Promise<BulkResult> {
    const cameras = await this.cameras.select(actor, { names });
    await this.audit.recordAll(
      actor,
      cameras.map(({ name }) => ({ action: 'camera.drift-check', subject: name })),
    );
    const outcomes = await this.visits.map(
      cameras,
      async (camera) => [camera.name, await this.driftOf(camera)] as const,
    );
    return resultOf(names, new Map(outcomes));
  }

  private async driftOf(camera: Camera): Promise<string | null> {
    // More tries could lock the account.
    if (camera.reach === 'denied') return 'It was skipped, because it refused the last login.';
    return this.driftWatch.check(camera).then(
      ({ drift, repair }) =>
        drift.length === 0
          ? null
          : `Its files have drifted.${repair === null ? '' : ' A repair has started.'}`,
      // Without its name and address, cameras with the same fault get the same words.
      (error: unknown) =>
        refusal(error)
          .replace(`${camera.name}: `, '')
          .replace(/^(\w+) \S+:\d+: /, '$1: '),
    );
  }
}
