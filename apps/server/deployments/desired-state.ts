import { posix } from 'node:path';
import { Injectable } from '@nestjs/common';
import { taskDirOf } from '../cameras/camera-links.ts';
import { batched } from '../platform/database/batched.ts';
import { Database, type Camera, type OwnedFile } from '../platform/database/database.ts';
import { Secrets } from '../platform/secrets.ts';
import {
  RenderError,
  Rendering,
  type RenderedTemplate,
  type VersionOfTemplate,
} from '../templates/rendering.ts';
import { Refusal } from './failure.ts';

export const FLASH = '/mnt/flash';

/** With no version it removes the template. With no template it leaves the assignments as they are. */
export interface AssignmentChange {
  templateId: string | null;
  versionId: string | null;
}

export interface DesiredFile {
  /** Absolute, on the camera. */
  path: string;
  bytes: Buffer;
  isTask: boolean;
  executable: boolean;
  template: string;
  secrets: string[];
}

export interface Desired {
  files: DesiredFile[];
  owned: OwnedFile[];
  /** Of the desired files and of those deployed before. */
  secrets: string[];
  previousVersionId: string | null;
}

/**
 * Gives each file its place. A task file whose name an earlier template has taken gets its template's name
 * in front. A script cannot move, as task files name it: two templates may share one only if it is the same.
 */
export function placeFiles(
  taskDir: string,
  templates: readonly (RenderedTemplate & { name: string })[],
): DesiredFile[] {
  const placed = new Map<string, DesiredFile>();
  for (const { name: template, files, secrets } of templates) {
    for (const { path: name, kind, bytes, executable } of files) {
      const isTask = kind === 'task';
      let path = posix.join(isTask ? taskDir : FLASH, name);
      if (isTask && placed.has(path)) path = posix.join(taskDir, `${template}-${name}`);
      const other = placed.get(path);
      if (!other) placed.set(path, { path, bytes, isTask, executable, template, secrets });
      else if (isTask || !other.bytes.equals(bytes)) {
        throw new Refusal(
          'conflict',
          `The templates ${other.template} and ${template} both have ${path}. Rename it in one.`,
        );
      }
    }
  }
  return [...placed.values()];
}

type Request = AssignmentChange & { cameraId: string };

/** The versions are in the order in which the camera got their templates. */
type Stored = Pick<Desired, 'owned' | 'previousVersionId'> & { versions: VersionOfTemplate[] };

/** Works out which files a camera should hold. */
@Injectable()
export class DesiredState {
  private readonly load = batched((requests: Request[]) => this.loadAll(requests));

  constructor(
    private readonly db: Database,
    private readonly rendering: Rendering,
    private readonly secrets: Secrets,
  ) {}

  async of(camera: Camera, { templateId, versionId }: AssignmentChange): Promise<Desired> {
    const { versions, owned, previousVersionId } = await this.load({
      cameraId: camera.id,
      templateId,
      versionId,
    });
    const rendered = [];
    for (const version of versions) {
      try {
        rendered.push({ ...(await this.rendering.render(camera, version)), name: version.template.name });
      } catch (error) {
        throw error instanceof RenderError ? new Refusal('render', error.message) : error;
      }
    }
    const earlierSecrets = owned.flatMap(({ sealedSecrets }) =>
      sealedSecrets === null ? [] : (JSON.parse(this.secrets.unseal(sealedSecrets)) as string[]),
    );
    return {
      files: placeFiles(taskDirOf(camera), rendered),
      owned,
      secrets: [...new Set([...rendered.flatMap(({ secrets }) => secrets), ...earlierSecrets])],
      previousVersionId,
    };
  }

  private async loadAll(requests: Request[]): Promise<Stored[]> {
    const where = { cameraId: { in: requests.map(({ cameraId }) => cameraId) } };
    const assignments = await this.db.assignment.findMany({ where, orderBy: { createdAt: 'asc' } });
    const owned = await this.db.ownedFile.findMany({ where });
    const ids = new Set([...assignments, ...requests].flatMap(({ versionId }) => versionId ?? []));
    const versions = await this.db.templateVersion.findMany({
      where: { id: { in: [...ids] } },
      include: { template: true },
    });
    return requests.map(({ cameraId, templateId, versionId }) => {
      const held = assignments.filter((assignment) => assignment.cameraId === cameraId);
      const current = held.find((assignment) => assignment.templateId === templateId);
      const wanted = held
        .map((assignment) => (assignment === current ? versionId : assignment.versionId))
        .concat(current ? [] : [versionId]);
      return {
        versions: wanted.flatMap((id) => versions.find((version) => version.id === id) ?? []),
        owned: owned.filter((file) => file.cameraId === cameraId),
        previousVersionId: current?.versionId ?? null,
      };
    });
  }
}
