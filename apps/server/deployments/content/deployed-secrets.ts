import { Injectable } from '@nestjs/common';
import { Database, Secrets } from '../../platform/index.ts';
import { maskOf, type Mask } from '../../templates/index.ts';

/** Knows the secrets that a camera may log as part of a command line. */
@Injectable()
export class DeployedSecrets {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
  ) {}

  async maskFor(cameraId: string): Promise<Mask> {
    return maskOf((await this.secretsOf([cameraId])).get(cameraId));
  }

  /**
   * By camera id: those in the files that it holds, in the files before them, whose processes may still be
   * running, and in the files that a deployment is putting there just now.
   */
  async secretsOf(cameraIds: readonly string[]): Promise<Map<string, string[]>> {
    const { rows } = await this.db.pool.query<{ id: string; sealed: string }>(
      `SELECT * FROM (
         SELECT "cameraId" AS id, "sealedSecrets" AS sealed FROM "OwnedFile" WHERE "cameraId" = ANY($1)
         UNION ALL SELECT "cameraId", "sealedJournal" FROM "Deployment" WHERE lock = ANY($1)
         UNION ALL (SELECT DISTINCT ON ("cameraId") "cameraId", "sealedSecrets" FROM "TaskSet"
           WHERE "cameraId" = ANY($1) ORDER BY "cameraId", since DESC)
       ) found WHERE sealed IS NOT NULL`,
      [cameraIds],
    );
    const known = new Map<string, string[]>();
    for (const { id, sealed } of rows) {
      const content = JSON.parse(this.secrets.unseal(sealed)) as string[] | { secrets?: string[] };
      const values = Array.isArray(content) ? content : (content.secrets ?? []);
      known.set(id, [...new Set([...(known.get(id) ?? []), ...values])]);
    }
    return known;
  }
}
