import { Injectable } from '@nestjs/common';
import type { NewRollout, RolloutPreview, RolloutSettings } from '#contracts';
import { Audit } from '../access/audit.ts';
import { Targets } from '../deployments/targets.ts';
import { Database, type Camera, type Transaction } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { sha256 } from '../platform/secrets.ts';
import { Conductor } from './conductor.ts';
import { addMembers, overlaps, supersede } from './membership.ts';
import { Course } from './step/course.ts';
import { settingsOf } from './step/settings.ts';
import { intoWaves, waveSizes } from './step/waves.ts';
import { parseWindow } from './step/windows.ts';

const MAX_WAVES = 200;

interface Draft {
  templateId: string;
  versionId: string | null;
  settings: RolloutSettings;
  waves: Camera[][];
}

function assertSensible(request: NewRollout, settings: RolloutSettings): void {
  const window = settings.windows.find((text) => parseWindow(text) === null);
  if (window !== undefined) {
    throw new Problem(400, `"${window}" is not a window. Write one as 22:00-05:00 or mon-fri 22:00-05:00.`);
  }
  if (settings.continuous && (request.cameras || request.remove)) {
    throw new Problem(400, 'A continuous rollout installs a template, on all cameras or by a selector.');
  }
  if (settings.healthGate && settings.soakSeconds === 0) {
    throw new Problem(400, 'The health gate reads the logs of the soak time, so that cannot be 0.');
  }
}

/** Turns a request into a rollout. */
@Injectable()
export class Launcher {
  constructor(
    private readonly db: Database,
    private readonly targets: Targets,
    private readonly conductor: Conductor,
    private readonly audit: Audit,
  ) {}

  async preview(request: NewRollout): Promise<RolloutPreview> {
    const { templateId, settings, waves } = await this.draft(request);
    const cameraIds = waves.flat().map(({ id }) => id);
    return {
      settings,
      waves: waves.map((cameras) => cameras.map(({ name }) => name)),
      overlaps: await overlaps(this.db, templateId, cameraIds),
    };
  }

  /** Returns the rollout's id. Its first cameras are released in the transaction that stores it. */
  async start(actor: Actor, { idempotencyKey, ...request }: NewRollout): Promise<number> {
    const requestSha256 = sha256(JSON.stringify(request));
    const repeated = async (db: Transaction): Promise<number | undefined> => {
      const earlier = idempotencyKey && (await db.rollout.findUnique({ where: { idempotencyKey } }));
      if (!earlier) return undefined;
      if (earlier.requestSha256 === requestSha256) return earlier.id;
      throw new Problem(422, `This idempotency key started rollout ${earlier.id}, with another request.`);
    };
    const known = await repeated(this.db);
    if (known !== undefined) return known;

    const { templateId, versionId, settings, waves } = await this.draft(request);
    const members = waves.flatMap((cameras, index) =>
      cameras.map((camera) => ({ cameraId: camera.id, wave: index + 1, versionId })),
    );
    const course = Course.parse({ plannedWaves: waves.length });
    const data = { templateId, versionId, settings, course, idempotencyKey, requestSha256 };
    const { id } = await this.conductor.locked(templateId, async (transaction) => {
      const [rollout] = await transaction.rollout.createManyAndReturn({
        data: { ...data, selector: request.select, author: actor.name },
        skipDuplicates: true,
      });
      if (!rollout) return { id: await repeated(transaction), released: false };
      await addMembers(transaction, rollout.id, members, settings.retries);
      await supersede(
        transaction,
        rollout,
        members.map(({ cameraId }) => cameraId),
      );
      const detail = { rollout: rollout.id, cameras: members.length, remove: versionId === null, settings };
      await this.audit.record(
        actor,
        { action: 'rollout.start', subject: request.template, detail },
        transaction,
      );
      return { id: rollout.id, ...(await this.conductor.advance(transaction, rollout.id)) };
    });
    if (id === undefined) throw new Error('The rollout was not stored.');
    return id;
  }

  private async draft(request: NewRollout): Promise<Draft> {
    const settings = settingsOf(request);
    assertSensible(request, settings);
    const { change, cameras } = await this.targets.resolve(request, settings.continuous);
    const { templateId, versionId } = change;
    if (templateId === null || (cameras.length === 0 && !settings.continuous)) {
      throw new Problem(422, `None of these cameras holds ${request.template}.`);
    }
    // A misspelt label would limit nothing, and flood the very link that it was to spare.
    const idle = settings.labelLimits.find(({ label, value }) =>
      cameras.every(({ labels }) => {
        const own = (labels as Record<string, unknown>)[label];
        return typeof own !== 'string' || (value !== undefined && own !== value);
      }),
    );
    if (idle && !settings.continuous) {
      const label = idle.value === undefined ? idle.label : `${idle.label}=${idle.value}`;
      throw new Problem(422, `None of these cameras has the label ${label}, so its limit would do nothing.`);
    }
    const sizes = waveSizes(settings.waves, cameras.length);
    if (sizes.length > MAX_WAVES) {
      const cure = 'The last size repeats: end the list with 100% to take the rest in one.';
      throw new Problem(422, `That makes ${sizes.length} waves, and ${MAX_WAVES} is the most. ${cure}`);
    }
    const holders =
      versionId === null || sizes.length <= 1
        ? []
        : await this.db.assignment.findMany({ where: { templateId, versionId }, select: { cameraId: true } });
    const waves = intoWaves(cameras, sizes, new Set(holders.map(({ cameraId }) => cameraId)));
    return { templateId, versionId, settings, waves };
  }
}
