import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import {
  batchedWrite,
  Config,
  Database,
  patchRows,
  Periodic,
  Prisma,
  Secrets,
  type Camera,
  type Deployment,
  type DeploymentKind,
  type Transaction,
} from '../../platform/index.ts';
import { recordDeployedFiles } from '../content/deployed-files.ts';
import { FileContents } from '../content/file-contents.ts';
import { deploymentInProgress } from '../undisturbed.ts';
import { Lease, READY, type SavedMove } from './lease.ts';

interface Running {
  abort: AbortController;
  giveUp: NodeJS.Timeout;
  graceMs: number;
}

function endSoon({ abort, graceMs }: Running): void {
  setTimeout(() => abort.abort(), graceMs).unref();
}

/** Takes and renews all of this process's leases, and saves their moves. Nothing changes a camera's files without one. */
@Injectable()
export class CameraLeases implements OnApplicationBootstrap, OnModuleDestroy {
  /** Null if the deployment is not ready. */
  readonly take: (id: number) => Promise<Lease | null>;
  private readonly save: (move: SavedMove) => Promise<boolean>;
  private readonly running = new Map<Lease, Running>();

  constructor(
    private readonly db: Database,
    private readonly config: Config,
    private readonly secrets: Secrets,
    private readonly contents: FileContents,
    private readonly periodic: Periodic,
  ) {
    this.take = batchedWrite(db, (transaction, ids: number[]) => this.takeAll(transaction, ids));
    this.save = batchedWrite(db, (transaction, moves: SavedMove[]) => this.saveAll(transaction, moves));
  }

  onApplicationBootstrap(): void {
    this.periodic.every('renewing leases', this.leaseMs / 5, () => this.renew());
  }

  onModuleDestroy(): void {
    for (const running of this.running.values()) endSoon(running);
  }

  /** For work that a person waits for: it begins a deployment at once, ahead of any that are queued. */
  async takeNow({ id: cameraId, name }: Camera, kind: DeploymentKind): Promise<Lease> {
    return this.db.$transaction(async (transaction) => {
      const [deployment] = await transaction.$queryRaw<Deployment[]>`
        INSERT INTO "Deployment" ("cameraId", kind, lock, "retriesLeft", claims, "leaseUntil")
        VALUES (${cameraId}::uuid, ${kind}::"DeploymentKind", ${cameraId}::uuid, 0, 1, ${this.expiry})
        ON CONFLICT (lock) DO NOTHING RETURNING *`;
      if (!deployment) throw deploymentInProgress(name);
      const camera = await transaction.camera.findUniqueOrThrow({ where: { id: cameraId } });
      return new Lease(deployment, camera, this.save);
    });
  }

  /** Takes a stranded deployment before it is due. Null while a worker has it. */
  async takeStranded(id: number, camera: Camera): Promise<Lease | null> {
    const [deployment] = await this.db.$queryRaw<Deployment[]>`
      UPDATE "Deployment" SET claims = claims + 1, "leaseUntil" = ${this.expiry}
      WHERE id = ${id} AND state = 'stranded' AND ("leaseUntil" IS NULL OR "leaseUntil" < now()) RETURNING *`;
    return deployment ? new Lease(deployment, camera, this.save) : null;
  }

  /**
   * Renews the lease while `work` runs. The signal fires before another process could take the camera, and
   * `graceMs` after shutdown has begun.
   */
  async keep<T>(lease: Lease, graceMs: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const abort = new AbortController();
    const giveUp = setTimeout(() => abort.abort(), this.leaseMs - 1000);
    const running = { abort, giveUp, graceMs };
    this.running.set(lease, running);
    if (this.periodic.stopping.aborted) endSoon(running);
    try {
      return await work(abort.signal);
    } finally {
      clearTimeout(giveUp);
      this.running.delete(lease);
      // After an unforeseen error the lease is left to run out, which paces the next try.
      if (abort.signal.aborted) await this.release(lease);
    }
  }

  private get leaseMs(): number {
    return this.config.settings.leaseSeconds * 1000;
  }

  private get expiry(): Prisma.Sql {
    return Prisma.sql`now() + make_interval(secs => ${this.leaseMs / 1000})`;
  }

  private async renew(): Promise<void> {
    const leases = [...this.running.keys()];
    if (leases.length === 0) return;
    const held = leases.map(({ deployment }) => deployment);
    // Rows that are being written are skipped, not waited for: the writer may be waiting for us.
    const renewed = await this.db.$queryRaw<{ id: number }[]>`
      UPDATE "Deployment" SET "leaseUntil" = ${this.expiry}
      WHERE id IN (
        SELECT id FROM "Deployment" WHERE "leaseUntil" IS NOT NULL AND (id, claims) IN (
          SELECT * FROM unnest(${held.map(({ id }) => id)}::int[], ${held.map(({ claims }) => claims)}::int[]))
        FOR UPDATE SKIP LOCKED)
      RETURNING id`;
    const ids = new Set(renewed.map(({ id }) => id));
    for (const lease of leases) if (ids.has(lease.deployment.id)) this.running.get(lease)?.giveUp.refresh();
  }

  /** Lets the next worker in without waiting for the lease to run out. */
  private async release({ deployment: { id, claims } }: Lease): Promise<void> {
    await this.db.deployment.updateMany({ where: { id, claims }, data: { leaseUntil: null } });
  }

  private async takeAll(transaction: Transaction, ids: number[]): Promise<(Lease | null)[]> {
    const taken = await transaction.$queryRaw<Deployment[]>`
      UPDATE "Deployment" d
      SET claims = claims + 1, lock = "cameraId", "leaseUntil" = ${this.expiry}
      WHERE id = ANY(${ids}::int[]) AND ${READY} RETURNING *`;
    const found = await transaction.camera.findMany({
      where: { id: { in: taken.map((row) => row.cameraId) } },
    });
    const cameras = new Map(found.map((camera) => [camera.id, camera]));
    const deployments = new Map(taken.map((deployment) => [deployment.id, deployment]));
    return ids.map((id) => {
      const deployment = deployments.get(id);
      const camera = deployment && cameras.get(deployment.cameraId);
      // Of two jobs for one deployment, only the first gets it.
      deployments.delete(id);
      return deployment && camera ? new Lease(deployment, camera, this.save) : null;
    });
  }

  private async saveAll(transaction: Transaction, moves: SavedMove[]): Promise<boolean[]> {
    const moved = await patchRows(
      transaction,
      'Deployment',
      moves.map(({ patch }) => patch),
    );
    const saved = moves.filter(({ patch }) => moved.has(patch.id));
    await recordDeployedFiles(
      transaction,
      { secrets: this.secrets, contents: this.contents },
      saved.flatMap(({ deployed }) => deployed ?? []),
    );
    for (const { also } of saved) await also?.(transaction);
    return moves.map(({ patch }) => moved.has(patch.id));
  }
}
