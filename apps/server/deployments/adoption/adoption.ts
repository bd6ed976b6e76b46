import { Injectable } from '@nestjs/common';
import { describeTemplateFinding, type Adopted, type AdoptionRequest } from '#contracts';
import { Audit, type Actor } from '../../access/index.ts';
import { recordSync } from '../../cameras/index.ts';
import { CameraActions } from '../../drivers/index.ts';
import { Database, Problem, sha256, type Camera, type Transaction } from '../../platform/index.ts';
import {
  RenderError,
  Rendering,
  Templates,
  type RenderedFile,
  type RenderedTemplate,
} from '../../templates/index.ts';
import { FileContents } from '../content/file-contents.ts';
import { driftColumns } from '../drift/drift.ts';
import { lockUndisturbed, requireUndisturbed } from '../undisturbed.ts';
import { FileCollector, type Collected, type CollectedFile } from './file-collector.ts';

interface HeldVersion {
  templateId: string;
  versionId: string;
  number: number;
  rendered: RenderedTemplate;
}

function areSame(rendered: readonly RenderedFile[], files: readonly CollectedFile[]): boolean {
  const isThere = ({ path, bytes }: CollectedFile): boolean =>
    rendered.some((file) => file.path === path && file.bytes.equals(bytes));
  return rendered.length === files.length && files.every(isThere);
}

/** Turns the task files that are on a camera into a template that it holds. It writes nothing to the camera. */
@Injectable()
export class Adoption {
  constructor(
    private readonly db: Database,
    private readonly actions: CameraActions,
    private readonly templates: Templates,
    private readonly rendering: Rendering,
    private readonly contents: FileContents,
    private readonly audit: Audit,
  ) {}

  async adopt(actor: Actor, camera: Camera, request: AdoptionRequest): Promise<Adopted> {
    const { template } = request;
    const began = new Date();
    await requireUndisturbed(camera, began, this.db);
    const { files, warnings } = await this.gather(camera, request.files);
    const paths = files.map(({ source }) => source);

    // A new version under a name that is in use would be what its next rollout sends to every camera.
    const known = await this.db.template.findUnique({ where: { name: template } });
    const existing = known && (await this.held(camera, template));
    if (known && !(existing && areSame(existing.rendered.files, files))) {
      throw new Problem(409, `The template ${template} exists, with other files. Choose another name.`);
    }
    if (request.dryRun) return { template, version: null, paths, warnings };

    const push = { name: template, note: `Adopted from ${camera.name}`, files, literal: true };
    const pushed = existing ? undefined : await this.templates.push(actor, push);
    const held = existing ?? (await this.held(camera, template, pushed?.version));
    if (!held) throw new Problem(409, `${template} was stored, but cannot be rendered for ${camera.name}.`);
    await this.db.$transaction(async (transaction) => {
      await lockUndisturbed(camera, began, transaction);
      await this.record(camera, template, held, files, transaction);
      const detail = { template, version: held.number, paths };
      await this.audit.record(actor, { action: 'camera.adopt', subject: camera.name, detail }, transaction);
    });
    warnings.push(...(pushed?.warnings ?? []).map(describeTemplateFinding));
    return { template, version: held.number, paths, warnings };
  }

  private async gather(camera: Camera, wanted: string[] | undefined): Promise<Collected> {
    const owned = await this.db.ownedFile.findMany({ where: { cameraId: camera.id } });
    const paths = new Set(owned.map(({ path }) => path));
    return this.actions.browse(camera, (files, taskDir) =>
      new FileCollector(files, paths).from(taskDir, wanted),
    );
  }

  /** Null if the version has variables that this camera lacks. */
  private async held(camera: Camera, name: string, number?: number): Promise<HeldVersion | null> {
    const { template, version } = await this.templates.resolve(name, number);
    try {
      const rendered = await this.rendering.render(camera, { ...version, template });
      return { templateId: template.id, versionId: version.id, number: version.number, rendered };
    } catch (error) {
      if (error instanceof RenderError) return null;
      throw error;
    }
  }

  private async record(
    { id: cameraId, name }: Camera,
    template: string,
    { templateId, versionId, rendered }: HeldVersion,
    files: readonly CollectedFile[],
    transaction: Transaction,
  ): Promise<void> {
    const camera = await transaction.camera.findUnique({ where: { id: cameraId } });
    if (!camera) throw new Problem(404, `${name} has just been removed.`);
    const content = this.contents.contentOf(rendered);
    const { sealedSecrets } = content;
    const rows = files.map(({ source, path, bytes }) => {
      const executable = rendered.files.some((file) => file.path === path && file.executable);
      return { cameraId, path: source, sha256: sha256(bytes), executable, template, sealedSecrets };
    });
    const assignment = { cameraId, templateId, versionId, content };
    await this.contents.keep(
      transaction,
      rendered.files.map(({ bytes }) => bytes),
    );
    const assigned = await transaction.assignment.createMany({ data: assignment, skipDuplicates: true });
    const owned = await transaction.ownedFile.createMany({ data: rows, skipDuplicates: true });
    if (assigned.count === 0 || owned.count < rows.length) {
      throw new Problem(409, `${name} holds ${template}, or some of these files, already.`);
    }
    const drift = (camera.drift as { path: string }[]).filter(
      ({ path }) => !rows.some((row) => row.path === path),
    );
    const sync =
      drift.length === 0 && camera.sync === 'drifted'
        ? driftColumns([], camera.repairHeld).sync
        : camera.sync;
    await recordSync(transaction, { id: cameraId }, { drift, sync, driftCheckedAt: null });
  }
}
