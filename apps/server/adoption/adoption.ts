import { Injectable } from '@nestjs/common';
import { describeTemplateFinding, type Adopted, type AdoptionRequest } from '#contracts';
import { Audit } from '../access/audit.ts';
import { CameraLinks } from '../cameras/camera-links.ts';
import { FileContents } from '../deployments/file-contents.ts';
import { driftColumns } from '../deployments/reported-state.ts';
import { Database, type Camera, type Transaction } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { sha256 } from '../platform/secrets.ts';
import { RenderError, Rendering, type RenderedFile, type RenderedTemplate } from '../templates/rendering.ts';
import { Templates } from '../templates/templates.ts';
import { Gathering, type Gathered, type GatheredFile } from './gathering.ts';
import { lockUndisturbed, requireUndisturbed } from './undisturbed.ts';

interface Holding {
  templateId: string;
  versionId: string;
  number: number;
  rendered: RenderedTemplate;
}

function areSame(rendered: readonly RenderedFile[], files: readonly GatheredFile[]): boolean {
  const isThere = ({ path, bytes }: GatheredFile): boolean =>
    rendered.some((file) => file.path === path && file.bytes.equals(bytes));
  return rendered.length === files.length && files.every(isThere);
}

/** Turns the task files that are on a camera into a template that it holds. It writes nothing to the camera. */
@Injectable()
export class Adoption {
  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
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
    const existing = known && (await this.holding(camera, template));
    if (known && !(existing && areSame(existing.rendered.files, files))) {
      throw new Problem(409, `The template ${template} exists, with other files. Choose another name.`);
    }
    if (request.dryRun) return { template, version: null, paths, warnings };

    const push = { name: template, note: `Adopted from ${camera.name}`, files, literal: true };
    const pushed = existing ? undefined : await this.templates.push(actor, push);
    const holding = existing ?? (await this.holding(camera, template, pushed?.version));
    if (!holding)
      throw new Problem(409, `${template} was stored, but cannot be rendered for ${camera.name}.`);
    await this.db.$transaction(async (transaction) => {
      await lockUndisturbed(camera, began, transaction);
      await this.record(camera, template, holding, files, transaction);
      const detail = { template, version: holding.number, paths };
      await this.audit.record(actor, { action: 'camera.adopt', subject: camera.name, detail }, transaction);
    });
    warnings.push(...(pushed?.warnings ?? []).map(describeTemplateFinding));
    return { template, version: holding.number, paths, warnings };
  }

  private async gather(camera: Camera, wanted: string[] | undefined): Promise<Gathered> {
    if (camera.delivery === 'mqtt') {
      throw new Problem(
        409,
        `${camera.name} has the delivery mqtt. Its files can be read over ftp, ftps or sftp.`,
      );
    }
    const owned = await this.db.ownedFile.findMany({ where: { cameraId: camera.id } });
    return this.links.useVerified(camera, async ({ device, taskDir }) => {
      const gathering = new Gathering(await device.openFiles(), new Set(owned.map(({ path }) => path)));
      return gathering.from(taskDir, wanted);
    });
  }

  /** Null if the version has variables that this camera lacks. */
  private async holding(camera: Camera, name: string, number?: number): Promise<Holding | null> {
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
    { templateId, versionId, rendered }: Holding,
    files: readonly GatheredFile[],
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
    await transaction.camera.update({ where: { id: cameraId }, data: { drift, sync, driftCheckedAt: null } });
  }
}
