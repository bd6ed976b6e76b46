import { Injectable } from '@nestjs/common';
import type { FleetList, FleetQuery, FleetSummary } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { cameraCsv } from '../cameras/lists/camera-csv.ts';
import { Database } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';
import { VariableStore } from '../variables/variable-store.ts';
import { byName, matcher, rowOf, summaryOf, type Member } from './census.ts';

/** A deployment that its rollout withdrew says nothing of the camera. */
const MEMBERS = `
  SELECT c.id, c.name, c.host, c."httpPort", c.model, c.firmware, c.serial, c.runner, c.delivery, c.labels,
         c.reach, c.sync, c."unexpectedSerial", greatest(c."seenAt", a."seenAt") AS "seenAt",
         greatest(abs(c."clockOffsetSeconds"), CASE WHEN a.online THEN abs(a."clockOffsetSeconds") END)
           AS "clockErrorSeconds",
         coalesce((SELECT d.state <> 'succeeded' FROM "Deployment" d
                    WHERE d."cameraId" = c.id AND d.state IN ('succeeded', 'failed', 'refused', 'stranded')
                      AND d.cause IS DISTINCT FROM 'withdrawn'
                    ORDER BY d.id DESC LIMIT 1), false) AS failing
    FROM "Camera" c LEFT JOIN "Agent" a ON a."cameraId" = c.id`;

/** The whole fleet at a glance, cheaply enough to be asked for again and again. */
@Injectable()
export class FleetViews {
  constructor(
    private readonly db: Database,
    private readonly cameras: CameraLookup,
    private readonly variables: VariableStore,
  ) {}

  async list(query: FleetQuery): Promise<FleetList> {
    let matches: (member: Member) => boolean;
    try {
      matches = matcher(query);
    } catch (error) {
      // A selector is sent while it is being typed, so a mistake in it is an answer like any other.
      if (error instanceof Problem) return { total: 0, items: [], problem: error.message };
      throw error;
    }
    const found = (await this.members()).filter(matches);
    const items = query.limit === 0 ? [] : found.sort(byName).slice(0, query.limit).map(rowOf);
    return { total: found.length, items, problem: null };
  }

  async csv(query: FleetQuery): Promise<string> {
    const names = new Set((await this.members()).filter(matcher(query)).map(({ name }) => name));
    const cameras = (await this.cameras.select(undefined))
      .filter(({ name }) => names.has(name))
      .slice(0, query.limit);
    return cameraCsv(cameras, await this.variables.visibleForCameras(cameras.map(({ id }) => id)));
  }

  async summary(): Promise<FleetSummary> {
    return summaryOf(await this.members());
  }

  private async members(): Promise<Member[]> {
    const { rows } = await this.db.pool.query<Omit<Member, 'held'> & { id: string }>(MEMBERS);
    const all = await this.cameras.heldTemplates();
    return rows.map((row) => Object.assign(row, { held: all.get(row.id) ?? [] }));
  }
}
