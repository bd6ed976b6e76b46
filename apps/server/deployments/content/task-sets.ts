import { posix } from 'node:path';
import { sha256, type Secrets, type Transaction } from '../../platform/index.ts';

/** An element of `TaskSet.files`. */
export interface FileOnRecord {
  name: string;
  template: string;
  sha256: string;
}

export interface RunningTasks {
  cameraId: string;
  tasks: readonly { path: string; template: string; bytes: Buffer }[];
  secrets: readonly string[];
}

/** Notes the task files that cameras run from now on. Their bytes and assignments must be on record. */
export async function recordTaskSets(
  transaction: Transaction,
  secrets: Secrets,
  cameras: readonly RunningTasks[],
): Promise<void> {
  const sets = cameras.map(({ cameraId, tasks, secrets: values }) => ({
    cameraId,
    sealedSecrets: values.length > 0 ? secrets.seal(JSON.stringify(values)) : null,
    files: tasks.map(({ path, template, bytes }): FileOnRecord => ({
      name: posix.basename(path),
      template,
      sha256: sha256(bytes),
    })),
  }));
  await transaction.$executeRaw`
    INSERT INTO "TaskSet" ("cameraId", since, files, "sealedSecrets", versions)
    SELECT s."cameraId", clock_timestamp(), s.files, s."sealedSecrets", (
      SELECT coalesce(jsonb_object_agg(t.name, v.number), '{}') FROM "Assignment" a
        JOIN "Template" t ON t.id = a."templateId" JOIN "TemplateVersion" v ON v.id = a."versionId"
      WHERE a."cameraId" = s."cameraId")
    FROM json_to_recordset(${JSON.stringify(sets)}::json) AS s("cameraId" uuid, files jsonb, "sealedSecrets" text)`;
}
