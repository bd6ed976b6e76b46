import { posix } from 'node:path';
import type { Desired } from '../deployments/desired-state.ts';
import type { Transaction } from '../platform/database/database.ts';
import { sha256, type Secrets } from '../platform/secrets.ts';

/** An element of `TaskSet.files`. */
export interface FileOnRecord {
  name: string;
  template: string;
  sha256: string;
}

/** Notes the task files that cameras run from now on. Their assignments must be up to date. */
export async function recordTaskSets(
  transaction: Transaction,
  secrets: Secrets,
  cameras: readonly { cameraId: string; desired: Desired }[],
): Promise<void> {
  const contents = new Map<string, string>();
  const sets = cameras.map(({ cameraId, desired }) => ({
    cameraId,
    sealedSecrets: desired.secrets.length > 0 ? secrets.seal(JSON.stringify(desired.secrets)) : null,
    files: desired.files
      .filter(({ isTask }) => isTask)
      .map(({ path, template, bytes }): FileOnRecord => {
        const hash = sha256(bytes);
        if (!contents.has(hash)) contents.set(hash, secrets.seal(bytes.toString('base64')));
        return { name: posix.basename(path), template, sha256: hash };
      }),
  }));
  // Renewing `usedAt` keeps expiry from deleting a content that is just coming back into use.
  await transaction.$executeRaw`
    WITH kept AS (
      INSERT INTO "TaskContent" AS known (sha256, "sealedBase64")
      SELECT * FROM unnest(${[...contents.keys()]}::text[], ${[...contents.values()]}::text[]) ORDER BY 1
      ON CONFLICT (sha256) DO UPDATE SET "usedAt" = now() WHERE known."usedAt" < now() - interval '1 hour'
    )
    INSERT INTO "TaskSet" ("cameraId", since, files, "sealedSecrets", versions)
    SELECT s."cameraId", clock_timestamp(), s.files, s."sealedSecrets", (
      SELECT coalesce(jsonb_object_agg(t.name, v.number), '{}') FROM "Assignment" a
        JOIN "Template" t ON t.id = a."templateId" JOIN "TemplateVersion" v ON v.id = a."versionId"
      WHERE a."cameraId" = s."cameraId")
    FROM json_to_recordset(${JSON.stringify(sets)}::json) AS s("cameraId" uuid, files jsonb, "sealedSecrets" text)`;
}
