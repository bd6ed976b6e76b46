import { Injectable } from '@nestjs/common';
import { MANIFEST_FILE, type TemplateDiff, type TemplateDiffQuery, type TemplateSource } from '#contracts';
import { VariableStore } from '../cameras/index.ts';
import type { Bundle } from './bundle/bundle.ts';
import { maskedManifest } from './bundle/manifest.ts';
import { fileDiff } from './file-diff.ts';
import { Templates } from './templates.ts';
import { VersionCache } from './version-cache.ts';

/** Gives out the files of stored versions, and compares them. Secret defaults never leave it. */
@Injectable()
export class TemplateSources {
  constructor(
    private readonly templates: Templates,
    private readonly versions: VersionCache,
    private readonly variables: VariableStore,
  ) {}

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
