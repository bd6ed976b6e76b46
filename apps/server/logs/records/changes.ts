import type { Database, DeploymentKind } from '../../platform/index.ts';
import type { FileTemplate, Writing } from '../log-store.ts';

/** A deployment that has ended or is stranded, or a rollout that has a new state. */
export interface Change {
  time: Date;
  state: string;
  deployment: number | null;
  rollout: number | null;
  camera: { id: string; name: string } | null;
  template: string | null;
  version: number | null;
  /** Of a deployment. */
  kind: DeploymentKind | null;
  changed: boolean | null;
  reason: string | null;
  author: string | null;
  undoes: number | null;
}

export async function hasChanges({ pool }: Database): Promise<boolean> {
  return (await pool.query('SELECT FROM logs.change LIMIT 1')).rowCount === 1;
}

/** Takes the oldest changes that triggers have noted. If the write is undone, they are back. */
export async function takeChanges(writing: Writing, limit: number): Promise<Change[]> {
  const { rows } = await writing.query<Change>(
    `WITH taken AS (
       DELETE FROM logs.change WHERE id IN (SELECT id FROM logs.change ORDER BY id LIMIT $1 FOR UPDATE SKIP LOCKED)
       RETURNING *)
     SELECT taken.time, taken.state, taken.deployment, taken.rollout, t.name AS template, v.number AS version,
       d.kind, d.changed, d.reason, r.author, r."undoesId" AS undoes, (SELECT json_build_object('id', id, 'name', name) FROM "Camera" WHERE id = d."cameraId") AS camera
     FROM taken
       LEFT JOIN "Deployment" d ON d.id = taken.deployment
       LEFT JOIN "Rollout" r ON r.id = taken.rollout AND taken.deployment IS NULL
       LEFT JOIN "Template" t ON t.id = coalesce(d."templateId", r."templateId")
       LEFT JOIN "TemplateVersion" v ON v.id = coalesce(d."versionId", r."versionId")
     WHERE d.id IS NOT NULL OR r.id IS NOT NULL ORDER BY taken.id`,
    [limit],
  );
  return rows;
}

/** The files that these deployments left with agents, each with the time from which entries may name it. */
export async function filesDeployedBy(
  writing: Writing,
  deployments: readonly number[],
): Promise<FileTemplate[]> {
  const { rows } = await writing.query<FileTemplate>(
    `SELECT d."cameraId", greatest(d."createdAt", d."finishedAt" - interval '10 minutes') AS since,
       substring(f.path FROM '[^/]*$') AS file, f.template
     FROM "Deployment" d JOIN "Camera" c ON c.id = d."cameraId" JOIN "OwnedFile" f ON f."cameraId" = c.id
     WHERE d.id = ANY($1) AND c.runner = 'edge'`,
    [deployments],
  );
  return rows;
}
