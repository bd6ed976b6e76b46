import type { DeploymentState, DeploymentStep } from '#contracts';
import {
  Prisma,
  storable,
  type Camera,
  type Deployment,
  type Patch,
  type Transaction,
} from '../../platform/index.ts';
import type { DeployedFiles } from '../content/deployed-files.ts';
import { hasEnded, nextState, type DeploymentEvent } from './transitions.ts';

const MAX_STEPS = 300;
const MAX_DETAIL_LENGTH = 2000;

/** The deployment `d` is due, no living worker has it, and no earlier one is ahead of it on its camera. */
export const READY = Prisma.sql`d."dueAt" <= now() AND (d."leaseUntil" IS NULL OR d."leaseUntil" < now())
  AND (d.lock IS NOT NULL OR NOT EXISTS (
    SELECT FROM "Deployment" other WHERE other."cameraId" = d."cameraId"
      AND (other.lock IS NOT NULL OR (other.id < d.id AND other."dueAt" IS NOT NULL))))`;

/** Another worker has taken the deployment over, or its camera was removed. */
export class LeaseLost extends Error {}

interface Move {
  data?: Partial<
    Pick<
      Deployment,
      | 'cause'
      | 'reason'
      | 'retriesLeft'
      | 'sealedJournal'
      | 'changed'
      | 'moved'
      | 'change'
      | 'warnings'
      | 'previousVersionId'
      | 'dueAt'
    >
  >;
  /** These are written with the move, or not at all. */
  deployed?: DeployedFiles;
  also?: (transaction: Transaction) => Promise<unknown>;
}

export interface SavedMove extends Omit<Move, 'data'> {
  patch: Patch<Deployment>;
}

/**
 * One process's hold on a camera, for one deployment. It lives in the deployment's row, so each change of state
 * checks in the same statement that the lease still holds.
 */
export class Lease {
  private readonly steps: DeploymentStep[];

  constructor(
    public deployment: Deployment,
    readonly camera: Camera,
    private readonly save: (move: SavedMove) => Promise<boolean>,
  ) {
    this.steps = deployment.steps as DeploymentStep[];
  }

  get state(): DeploymentState {
    return this.deployment.state;
  }

  /** The step is saved with the next move. */
  note(detail: string, ok = true): void {
    const text = storable(detail.slice(0, MAX_DETAIL_LENGTH));
    this.steps.push({ time: new Date().toISOString(), state: this.state, ok, detail: text });
    // The first steps tell what went wrong, the last how it stands now.
    if (this.steps.length > MAX_STEPS) this.steps.splice(MAX_STEPS / 2, 1);
  }

  async move(event: DeploymentEvent, { data = {}, ...writes }: Move = {}): Promise<void> {
    const { id, claims, kind } = this.deployment;
    const state = nextState(this.state, event, kind);
    const letGo = { leaseUntil: null, lock: null, sealedJournal: null };
    const change = {
      ...data,
      state,
      ...(state === 'stranded' && { leaseUntil: null }),
      ...(state === 'queued' && letGo),
      ...(hasEnded(state) && { ...letGo, dueAt: null, finishedAt: new Date() }),
    };
    const patch = { id, expected: { claims, state: this.state }, change: { ...change, steps: this.steps } };
    if (!(await this.save({ patch, ...writes }))) throw new LeaseLost();
    this.deployment = { ...this.deployment, ...change };
  }
}
