import { Injectable } from '@nestjs/common';
import { Database } from '../platform/database/database.ts';
import { Secrets } from '../platform/secrets.ts';
import { maskSecrets, maskWrittenPasswords } from '../templates/masking.ts';

export type Mask = (text: string) => string;

/** Hides the secrets that a camera may log as part of a command line. */
@Injectable()
export class LogMasks {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
  ) {}

  /** Covers the files that each camera holds, and those that a deployment is putting there just now. */
  async of(cameraIds: readonly string[]): Promise<(cameraId: string) => Mask> {
    const { rows } = await this.db.pool.query<{ id: string; sealed: string }>(
      `SELECT "cameraId" AS id, "sealedSecrets" AS sealed FROM "OwnedFile"
         WHERE "cameraId" = ANY($1) AND "sealedSecrets" IS NOT NULL
       UNION ALL SELECT "cameraId", "sealedJournal" FROM "Deployment"
         WHERE lock = ANY($1) AND "sealedJournal" IS NOT NULL`,
      [cameraIds],
    );
    const known = new Map<string, string[]>();
    for (const { id, sealed } of rows) {
      const content = JSON.parse(this.secrets.unseal(sealed)) as string[] | { secrets?: string[] };
      const values = Array.isArray(content) ? content : (content.secrets ?? []);
      known.set(id, [...new Set([...(known.get(id) ?? []), ...values])]);
    }
    return (cameraId) => {
      const secrets = known.get(cameraId);
      return secrets ? (text) => maskWrittenPasswords(maskSecrets(text, secrets)) : maskWrittenPasswords;
    };
  }
}
