import { Injectable, type OnModuleInit } from '@nestjs/common';
import { VariableStore } from '../../cameras/index.ts';
import { asHeld, FLASH, isTaskPath, taskDirOf } from '../../drivers/index.ts';
import { Database, Prisma, sha256, type Camera, type OwnedFile } from '../../platform/index.ts';
import {
  RenderError,
  Rendering,
  renderValuesOf,
  VersionCache,
  type RenderValues,
  type VersionOfTemplate,
} from '../../templates/index.ts';
import { areHeld, nameOf, type Content } from './content.ts';
import { FileContents } from './file-contents.ts';

const AT_ONCE = 500;

/**
 * An earlier release kept only the hash of a deployed script. Before any work begins, this gives each of its
 * assignments a content, and keeps the bytes wherever current values still render them. It needs the key, so no
 * migration can do it.
 */
@Injectable()
export class ContentUpgrade implements OnModuleInit {
  constructor(
    private readonly db: Database,
    private readonly store: VariableStore,
    private readonly versions: VersionCache,
    private readonly rendering: Rendering,
    private readonly contents: FileContents,
  ) {}

  async onModuleInit(): Promise<void> {
    while (await this.upgradeSome());
  }

  private async upgradeSome(): Promise<boolean> {
    const assignments = await this.db.assignment.findMany({
      where: { content: { equals: Prisma.DbNull } },
      include: { camera: { include: { files: true } }, version: { include: { template: true } } },
      // A join would repeat each version's files for every camera.
      relationLoadStrategy: 'query',
      take: AT_ONCE,
    });
    if (assignments.length === 0) return false;
    const stored = await this.store.valuesFor(assignments.map(({ camera }) => camera));
    const rows: object[] = [];
    const kept: Buffer[] = [];
    for (const { camera, templateId, version } of assignments) {
      const { content, bytes } = await this.recover(camera, version, renderValuesOf(camera, stored));
      rows.push({ cameraId: camera.id, templateId, content });
      kept.push(...bytes);
    }
    await this.contents.keep(this.db, kept);
    await this.db.$executeRaw`
      UPDATE "Assignment" SET content = n.content
      FROM jsonb_to_recordset(${JSON.stringify(rows)}::jsonb) AS n("cameraId" uuid, "templateId" uuid, content jsonb)
      WHERE ("Assignment"."cameraId", "Assignment"."templateId") IN (
          SELECT "cameraId", "templateId" FROM "Assignment"
          WHERE "cameraId" = ANY(${assignments.map(({ cameraId }) => cameraId)}::uuid[]) AND content IS NULL
          ORDER BY 1, 2 FOR NO KEY UPDATE)
        AND "Assignment"."cameraId" = n."cameraId" AND "Assignment"."templateId" = n."templateId"`;
    return true;
  }

  private async recover(
    camera: Camera & { files: OwnedFile[] },
    version: VersionOfTemplate,
    today: RenderValues,
  ): Promise<{ content: Content; bytes: Buffer[] }> {
    const { name: template } = version.template;
    // A script that two templates share was on record for the first alone.
    const scripts = this.versions.compiled(version).files.filter(({ kind }) => kind !== 'task');
    const rows = camera.files.filter(
      (row) => row.template === template || scripts.some(({ target }) => row.path === `${FLASH}/${target}`),
    );
    const files = rows.map(({ path, sha256: hash, executable }) => {
      const isTask = [camera, asHeld(camera)].some((placement) => isTaskPath(path, taskDirOf(placement)));
      return { name: nameOf(path, isTask), isTask, sha256: hash, executable };
    });
    const rendered = await this.rendering.render(camera, version, today).catch((error: unknown) => {
      if (error instanceof RenderError) return null;
      throw error;
    });
    const fresh = rendered && this.contents.contentOf(rendered);
    const sealedSecrets = rows.find((row) => row.template === template)?.sealedSecrets ?? null;
    const sealedInputs = fresh && areHeld(template, fresh.files, files) ? fresh.sealedInputs : null;
    return {
      content: { files, sealedSecrets, sealedInputs },
      bytes: (rendered?.files ?? [])
        .map(({ bytes }) => bytes)
        .filter((bytes) => files.some((file) => file.sha256 === sha256(bytes))),
    };
  }
}
