import type { DeploymentState, DeploymentStep } from '#contracts';
import { Prisma, type Camera, type Deployment, type Transaction } from '../platform/database/database.ts';
import type { Patch } from '../platform/database/patch-rows.ts';
import { storable } from '../platform/database/storable.ts';
import type { Holdings } from './holdings.ts';
import { hasEnded, nextState, type DeploymentEvent } from './transitions.ts';

const MAX_STEPS = 300;
const MAX_DETAIL_LENGTH = 2000;

/** The deployment `d` is due, no living worker has it, and no earlier one is ahead of it on its camera. */
export const READY = Prisma.sql`d."dueAt" <= now() AND (d."leaseUntil" IS NULL OR d."leaseUntil" < now())
  AND (d.lock IS NOT NULL OR NOT EXISTS (
    SELECT FROM "Deployment" other WHERE other."cameraId" = d."cameraId"
      AND (other.lock IS NOT NULL OR (other.id < d.id AND other."dueAt" IS NOT NULL))))`;

/** Another worker has taken the deployment over, or its camera was removed. */
export class ClaimLost extends Error {}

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
  holdings?: Holdings;
  also?: (transaction: Transaction) => Promise<unknown>;
}

export interface SavedMove extends Omit<Move, 'data'> {
  patch: Patch<Deployment>;
}

/** One worker's hold on one deployment, and with it on the camera. Every write checks that it still holds. */
export class Claim {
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
    const { id, claims } = this.deployment;
    const state = nextState(this.state, event);
    const letGo = { leaseUntil: null, lock: null, sealedJournal: null };
    const change = {
      ...data,
      state,
      ...(state === 'stranded' && { leaseUntil: null }),
      ...(state === 'queued' && letGo),
      ...(hasEnded(state) && { ...letGo, dueAt: null, finishedAt: new Date() }),
    };
    const patch = { id, expected: { claims, state: this.state }, change: { ...change, steps: this.steps } };
    if (!(await this.save({ patch, ...writes }))) throw new ClaimLost();
    this.deployment = { ...this.deployment, ...change };
  }
}
