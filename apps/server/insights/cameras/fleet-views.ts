import { Injectable, StreamableFile } from '@nestjs/common';
import type { FleetList, FleetQuery, FleetSummary } from '#contracts';
import { byName } from '#contracts/name-order';
import type { Actor } from '../../access/index.ts';
import { cameraCsv, CameraSelection, VariableStore } from '../../cameras/index.ts';
import { Problem } from '../../platform/index.ts';
import { CameraOverviews, statusFields } from './camera-overview.ts';
import { matcher, rowOf, summaryOf, type Member } from './fleet-summary.ts';

/** The whole fleet at a glance, cheaply enough to be asked for again and again. */
@Injectable()
export class FleetViews {
  constructor(
    private readonly cameras: CameraSelection,
    private readonly overviews: CameraOverviews,
    private readonly variables: VariableStore,
  ) {}

  async list(actor: Actor, query: FleetQuery): Promise<FleetList> {
    try {
      const found = (await this.members(actor, query.select)).filter(matcher(query));
      const items = query.limit === 0 ? [] : found.sort(byName).slice(0, query.limit).map(rowOf);
      return { total: found.length, items, problem: null };
    } catch (error) {
      // A selector is sent while it is being typed, so a mistake in it is an answer like any other.
      if (error instanceof Problem) return { total: 0, items: [], problem: error.message };
      throw error;
    }
  }

  async csv(actor: Actor, query: FleetQuery): Promise<StreamableFile> {
    const all = await this.overviews.addTo(await this.cameras.select(actor, { select: query.select }));
    const cameras = all
      .filter(matcher(query))
      .slice(0, query.limit)
      .map((camera) => ({ ...camera, ...statusFields(camera) }));
    const variables = await this.variables.visibleForCameras(cameras.map(({ id }) => id));
    return new StreamableFile(Buffer.from(cameraCsv(cameras, variables)), {
      type: 'text/csv; charset=utf-8',
      disposition: 'attachment; filename="cameras.csv"',
    });
  }

  async summary(actor: Actor): Promise<FleetSummary> {
    return summaryOf(await this.members(actor));
  }

  private async members(actor: Actor, select?: string): Promise<Member[]> {
    return this.overviews.addTo(await this.cameras.selectBrief(actor, { select }));
  }
}
