import { Injectable } from '@nestjs/common';
import type { NewRollout, RolloutPreview, RolloutSettings, SignCoverage } from '#contracts';
import { Audit, type Actor } from '../access/index.ts';
import type { HeldTemplate } from '../cameras/index.ts';
import { FixedValues, HeldTemplates, Targets } from '../deployments/index.ts';
import { Database, Problem, sha256, type Camera, type Transaction } from '../platform/index.ts';
import { coverageOf, logKinds } from './health/signs.ts';
import { addMembers, overlaps, supersede } from './membership.ts';
import { RolloutRunner } from './rollout-runner.ts';
import { Checkpoint } from './step/checkpoint.ts';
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
export class RolloutStarter {
  constructor(
    private readonly db: Database,
    private readonly targets: Targets,
    private readonly held: HeldTemplates,
    private readonly fixedValues: FixedValues,
    private readonly runner: RolloutRunner,
    private readonly audit: Audit,
  ) {}

  async preview(actor: Actor, request: NewRollout): Promise<RolloutPreview> {
    const draft = await this.draft(actor, request);
    const { templateId, settings, waves } = draft;
    const cameraIds = waves.flat().map(({ id }) => id);
    return {
      settings,
      waves: waves.map((cameras) => cameras.map(({ name }) => name)),
      signs: settings.healthGate ? await this.signs(draft, cameraIds) : null,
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

    const { templateId, versionId, settings, waves } = await this.draft(actor, request);
    const sources =
      versionId === null ? undefined : await this.fixedValues.fix(this.db, waves.flat(), versionId);
    const sealedGroupValues =
      settings.continuous && versionId !== null
        ? await this.fixedValues.fixGroups(this.db, waves.flat(), versionId)
        : null;
    const members = waves.flatMap((cameras, index) =>
      cameras.map((camera) => ({
        cameraId: camera.id,
        wave: index + 1,
        versionId,
        source: sources?.get(camera.id),
      })),
    );
    const checkpoint = Checkpoint.parse({ plannedWaves: waves.length });
    const data = {
      templateId,
      versionId,
      settings,
      checkpoint,
      sealedGroupValues,
      idempotencyKey,
      requestSha256,
    };
    const { id } = await this.runner.locked(templateId, async (transaction) => {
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
      return { id: rollout.id, ...(await this.runner.advance(transaction, rollout.id)) };
    });
    if (id === undefined) throw new Error('The rollout was not stored.');
    return id;
  }

  private async signs({ templateId, versionId }: Draft, cameraIds: string[]): Promise<SignCoverage> {
    const assignments = await this.db.assignment.findMany({
      where: { templateId },
      select: { cameraId: true },
    });
    const holders = new Set(assignments.map(({ cameraId }) => cameraId));
    const kinds = await logKinds(this.db, cameraIds, new Date());
    return coverageOf(
      [...kinds].map(([id, log]) => ({ log, upgraded: versionId !== null && holders.has(id) })),
    );
  }

  /** The cameras whose files this version would leave as they are. */
  private async upToDate(versionId: string): Promise<Set<string>> {
    const { number, template } = await this.db.templateVersion.findUniqueOrThrow({
      where: { id: versionId },
      select: { number: true, template: true },
    });
    const isCurrent = ({ name, version, outdated }: HeldTemplate): boolean =>
      name === template.name && version === number && !outdated;
    return new Set(
      [...(await this.held.byCamera())].flatMap(([id, held]) => (held.some(isCurrent) ? id : [])),
    );
  }

  private async draft(actor: Actor, request: NewRollout): Promise<Draft> {
    const settings = settingsOf(request);
    assertSensible(request, settings);
    const { change, cameras } = await this.targets.resolve(actor, request, settings.continuous);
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
      const cure = 'The last size repeats: end the list with 100% to deploy the rest in one wave.';
      throw new Problem(422, `That makes ${sizes.length} waves, and ${MAX_WAVES} is the limit. ${cure}`);
    }
    const holders =
      versionId === null || sizes.length <= 1 ? new Set<string>() : await this.upToDate(versionId);
    const waves = intoWaves(cameras, sizes, holders);
    return { templateId, versionId, settings, waves };
  }
}
