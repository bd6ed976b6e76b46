import { Injectable } from '@nestjs/common';
import { Config } from '../platform/config.ts';
import { batchedWrite } from '../platform/database/batched.ts';
import { Database, type Camera, type Deployment, type Transaction } from '../platform/database/database.ts';
import { patchRows } from '../platform/database/patch-rows.ts';
import { Secrets } from '../platform/secrets.ts';
import { Claim, READY, type SavedMove } from './claim.ts';
import { FileContents } from './file-contents.ts';
import { recordHoldings } from './holdings.ts';

/** Takes claims and saves their moves, for all of this process's deployments together. */
@Injectable()
export class Claims {
  /** Null if the deployment is not ready. */
  readonly take: (id: number) => Promise<Claim | null>;
  private readonly save: (move: SavedMove) => Promise<boolean>;

  constructor(
    private readonly db: Database,
    private readonly config: Config,
    private readonly secrets: Secrets,
    private readonly contents: FileContents,
  ) {
    this.take = batchedWrite(db, (transaction, ids: number[]) => this.takeAll(transaction, ids));
    this.save = batchedWrite(db, (transaction, moves: SavedMove[]) => this.saveAll(transaction, moves));
  }

  /** Takes a stranded deployment before it is due. Null while a worker has it. */
  async takeStranded(id: number, camera: Camera): Promise<Claim | null> {
    const [deployment] = await this.db.$queryRaw<Deployment[]>`
      UPDATE "Deployment" SET claims = claims + 1, "leaseUntil" = now() + make_interval(secs => ${this.config.settings.leaseSeconds})
      WHERE id = ${id} AND state = 'stranded' AND ("leaseUntil" IS NULL OR "leaseUntil" < now()) RETURNING *`;
    return deployment ? new Claim(deployment, camera, this.save) : null;
  }

  /** Returns the ids of the deployments whose lease was renewed. */
  async renew(claims: readonly Claim[]): Promise<Set<number>> {
    const held = claims.map(({ deployment }) => deployment);
    // Rows that are being written are skipped, not waited for: the writer may be waiting for us.
    const renewed = await this.db.$queryRaw<{ id: number }[]>`
      UPDATE "Deployment" SET "leaseUntil" = now() + make_interval(secs => ${this.config.settings.leaseSeconds})
      WHERE id IN (
        SELECT id FROM "Deployment" WHERE "leaseUntil" IS NOT NULL AND (id, claims) IN (
          SELECT * FROM unnest(${held.map(({ id }) => id)}::int[], ${held.map(({ claims }) => claims)}::int[]))
        FOR UPDATE SKIP LOCKED)
      RETURNING id`;
    return new Set(renewed.map(({ id }) => id));
  }

  /** Lets the next worker in without waiting for the lease to run out. */
  async release({ deployment: { id, claims } }: Claim): Promise<void> {
    await this.db.deployment.updateMany({ where: { id, claims }, data: { leaseUntil: null } });
  }

  private async takeAll(transaction: Transaction, ids: number[]): Promise<(Claim | null)[]> {
    const taken = await transaction.$queryRaw<Deployment[]>`
      UPDATE "Deployment" d
      SET claims = claims + 1, lock = "cameraId", "leaseUntil" = now() + make_interval(secs => ${this.config.settings.leaseSeconds})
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
      return deployment && camera ? new Claim(deployment, camera, this.save) : null;
    });
  }

  private async saveAll(transaction: Transaction, moves: SavedMove[]): Promise<boolean[]> {
    const moved = await patchRows(
      transaction,
      'Deployment',
      moves.map(({ patch }) => patch),
    );
    const saved = moves.filter(({ patch }) => moved.has(patch.id));
    await recordHoldings(
      transaction,
      { secrets: this.secrets, contents: this.contents },
      saved.flatMap(({ holdings }) => holdings ?? []),
    );
    for (const { also } of saved) await also?.(transaction);
    return moves.map(({ patch }) => moved.has(patch.id));
  }
}
