import { Injectable } from '@nestjs/common';
import { variableTypeOf, type TemplateDetail, type TemplateList } from '#contracts';
import { byName } from '#contracts/name-order';
import { namesSecret, VariableStore } from '../../cameras/index.ts';
import { Database } from '../../platform/index.ts';
import {
  maskedManifest,
  maskWrittenPasswords,
  Templates,
  textOf,
  VersionCache,
} from '../../templates/index.ts';

/** Shows stored templates, with the number of cameras that hold them. Secret defaults never leave it. */
@Injectable()
export class TemplateViews {
  constructor(
    private readonly db: Database,
    private readonly templates: Templates,
    private readonly versions: VersionCache,
    private readonly variables: VariableStore,
  ) {}

  async list(): Promise<TemplateList> {
    const latest = await this.db.$queryRaw<
      {
        id: string;
        sealedBundle: string;
        name: string;
        number: number;
        author: string;
        createdAt: Date;
        cameras: number;
      }[]
    >`SELECT v."id", v."sealedBundle", t."name", v."number", v."author", v."createdAt",
        (SELECT count(*)::int FROM "Assignment" WHERE "templateId" = t."id") AS "cameras"
      FROM "Template" t, LATERAL (
        SELECT * FROM "TemplateVersion" WHERE "templateId" = t."id" ORDER BY "number" DESC LIMIT 1) v`;
    const items = latest.sort(byName).map((row) => ({
      name: row.name,
      description: this.versions.bundle(row).manifest.description ?? '',
      version: row.number,
      author: row.author,
      updatedAt: row.createdAt.toISOString(),
      cameras: row.cameras,
    }));
    return { items };
  }

  async detail(name: string, number?: number): Promise<TemplateDetail> {
    const { template, version } = await this.templates.resolve(name, number);
    const { bundle, files, variables } = this.versions.compiled(version);
    const secretKeys = await this.variables.declaredSecret();
    const declarations = new Map(Object.entries(maskedManifest(bundle.manifest, secretKeys).variables ?? {}));
    const history = await this.db.templateVersion.findMany({
      where: { templateId: template.id },
      select: {
        number: true,
        author: true,
        note: true,
        createdAt: true,
        _count: { select: { assignments: true } },
      },
      orderBy: { number: 'desc' },
    });
    return {
      name,
      description: bundle.manifest.description ?? '',
      version: version.number,
      files: files.map((file) => {
        const text = textOf(file);
        return {
          path: file.path,
          kind: file.kind,
          executable: file.executable,
          text: text && maskWrittenPasswords(text),
        };
      }),
      variables: variables.map(({ key, declaration, required }) => ({
        key,
        ...declarations.get(key),
        type: variableTypeOf(declaration),
        secret: secretKeys.has(key) || namesSecret(key),
        required,
      })),
      versions: history.map(({ number, author, note, createdAt, _count }) => ({
        version: number,
        author,
        note,
        createdAt: createdAt.toISOString(),
        cameras: _count.assignments,
      })),
    };
  }
}
