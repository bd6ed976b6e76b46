import { Injectable } from '@nestjs/common';
import {
  MANIFEST_FILE,
  variableTypeOf,
  type TemplateDetail,
  type TemplateDiff,
  type TemplateDiffQuery,
  type TemplateList,
  type TemplateSource,
} from '#contracts';
import { Database } from '../platform/database/database.ts';
import { namesSecret } from '../variables/secret-names.ts';
import { VariableStore } from '../variables/variable-store.ts';
import { textOf, type Bundle } from './bundle/bundle.ts';
import { maskedManifest } from './bundle/manifest.ts';
import { fileDiff } from './file-diff.ts';
import { maskWrittenPasswords } from './masking.ts';
import { Templates } from './templates.ts';
import { VersionCache } from './version-cache.ts';

/** Shows stored templates. Secret defaults never leave it. */
@Injectable()
export class TemplateReads {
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
        SELECT * FROM "TemplateVersion" WHERE "templateId" = t."id" ORDER BY "number" DESC LIMIT 1) v
      ORDER BY t."name"`;
    const items = latest.map((row) => ({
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

  async source(name: string, number?: number): Promise<TemplateSource> {
    const { version } = await this.templates.resolve(name, number);
    const files = folderOf(this.versions.bundle(version), await this.variables.declaredSecret());
    const encoded = [...files].map(([path, bytes]) => ({ path, content: bytes.toString('base64') }));
    return { name, version: version.number, files: encoded };
  }

  /** By default, what the latest version changed. */
  async diff(name: string, query: TemplateDiffQuery): Promise<TemplateDiff> {
    const { version: to } = await this.templates.resolve(name, query.to);
    const from = query.from ?? (to.number > 1 ? to.number - 1 : null);
    const older: Bundle =
      from === null
        ? { manifest: {}, files: [] }
        : this.versions.bundle((await this.templates.resolve(name, from)).version);
    const newer = this.versions.bundle(to);
    const secretKeys = await this.variables.declaredSecret();
    const [before, after] = [folderOf(older, secretKeys), folderOf(newer, secretKeys)];

    const files = [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((path) => {
      let diff = fileDiff(path, before.get(path) ?? null, after.get(path) ?? null, []);
      if (
        !diff &&
        path === MANIFEST_FILE &&
        JSON.stringify(older.manifest) !== JSON.stringify(newer.manifest)
      ) {
        diff = `--- ${path}\n+++ ${path}\nOnly a secret value differs.\n`;
      }
      return diff ? [{ path, diff }] : [];
    });
    return { name, from, to: to.number, files };
  }
}

/** A version as the folder that, pushed again, gives the same version. */
function folderOf({ manifest, files }: Bundle, secretKeys: ReadonlySet<string>): Map<string, Buffer> {
  const folder = new Map(files.map(({ path, bytes }) => [path, bytes]));
  if (Object.keys(manifest).length > 0) {
    folder.set(
      MANIFEST_FILE,
      Buffer.from(`${JSON.stringify(maskedManifest(manifest, secretKeys), null, 2)}\n`),
    );
  }
  return folder;
}
