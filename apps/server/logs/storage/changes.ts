import type { Database, DeploymentKind } from '../../platform/index.ts';
import type { Writing } from './entry-writer.ts';
import { cameraKey } from './rows.ts';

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

/** A file's first entries can arrive before its deployment has ended, when its template is not yet on record. */
export async function nameTemplates(writing: Writing, deployments: readonly number[]): Promise<void> {
  const { rows } = await writing.query<{ cameraId: string; since: Date }>(
    `SELECT d."cameraId", greatest(d."createdAt", d."finishedAt" - interval '10 minutes') AS since
     FROM "Deployment" d JOIN "Camera" c ON c.id = d."cameraId" WHERE d.id = ANY($1) AND c.runner = 'edge'`,
    [deployments],
  );
  if (rows.length === 0) return;
  await writing.query(
    `UPDATE logs.entry target SET template = early.owner FROM (
       SELECT e.id, e.hour, f.template AS owner
       FROM json_to_recordset($1) d("cameraId" uuid, since timestamptz) JOIN "OwnedFile" f USING ("cameraId"),
         LATERAL (SELECT id, hour FROM logs.entry WHERE camera = ${cameraKey('d."cameraId"')} AND time >= d.since
           AND template IS NULL AND file = substring(f.path FROM '[^/]*$') OFFSET 0) e) early
     WHERE target.id = early.id AND target.hour = early.hour`,
    [JSON.stringify(rows)],
  );
}
