import { Injectable } from '@nestjs/common';
import { Refusal, taskDirOf } from '../../drivers/index.ts';
import {
  batched,
  Database,
  sha256,
  type Camera,
  type Deployment,
  type OwnedFile,
} from '../../platform/index.ts';
import { RenderError, Rendering, type VersionOfTemplate } from '../../templates/index.ts';
import type { Content, Source } from '../content/content.ts';
import { FileContents } from '../content/file-contents.ts';
import { FixedValues } from '../content/fixed-values.ts';
import { whySuperseded } from '../lineage.ts';
import { desiredOf, type Desired, type TemplateState, type WantedTemplate } from './desired.ts';

/** With no version it removes the template. With no template it covers all that the camera holds. */
export interface AssignmentChange {
  templateId: string | null;
  versionId: string | null;
}

/** Without a source, it renders with the values of the moment. */
export type Order = AssignmentChange & Partial<Pick<Deployment, 'source' | 'rolloutId' | 'undoesId'>>;

export const WITH_TODAYS_VALUES: Order = { templateId: null, versionId: null };
export const AS_DEPLOYED = { templateId: null, versionId: null, source: { kind: 'deployed' } } as const;

const BY_VERSION = 'Rolled back by version, with current values: its earlier files were not kept.';
const NOT_KEPT =
  'Its earlier files were not kept, and its version is the same. Set the earlier values, and start a new rollout.';
const EDITS_BACK =
  'Files that were changed on the camera before the rollout were restored too, and show as drift.';
const EDITS_LEFT_OUT =
  'Files that were changed on the camera before the rollout have errors, and were not restored.';

interface Stored {
  /** In the order in which the camera got them. */
  held: TemplateState[];
  owned: OwnedFile[];
  /** The templates that the order covers, each with the version that it is to have. */
  covered: TemplateState[];
  versions: Map<string, VersionOfTemplate>;
}

/** Works out which files an order means for a camera. */
@Injectable()
export class DesiredState {
  private readonly load = batched((requests: (Order & { cameraId: string })[]) => this.loadAll(requests));

  constructor(
    private readonly db: Database,
    private readonly rendering: Rendering,
    private readonly contents: FileContents,
    private readonly fixedValues: FixedValues,
  ) {}

  async of(camera: Camera, order: Order): Promise<Desired> {
    const source = (order.source ?? null) as Source | null;
    const superseded = order.undoesId
      ? await whySuperseded(this.db, order.undoesId, order.rolloutId ?? null)
      : null;
    if (superseded !== null) throw new Refusal('superseded', superseded);
    if (source?.kind === 'not-kept') throw new Refusal('not-kept', NOT_KEPT);

    const { held, owned, covered, versions } = await this.load({ ...order, cameraId: camera.id });
    const bytes = new Map<string, Buffer>();
    const wanted: WantedTemplate[] = [];
    for (const state of covered) {
      const version = versions.get(state.versionId ?? '');
      if (source?.kind === 'previous') {
        wanted.push({ ...state, content: source.before, found: source.found, isRendered: false });
      } else if (source?.kind === 'deployed' || !version) {
        wanted.push({ ...state, found: [], isRendered: false });
      } else {
        const rendered = await this.rendering
          .render(camera, version, this.fixedValues.open(source, camera))
          .catch((error: unknown) => {
            throw error instanceof RenderError ? new Refusal('render', error.message) : error;
          });
        for (const file of rendered.files) bytes.set(sha256(file.bytes), file.bytes);
        wanted.push({ ...state, content: this.contents.contentOf(rendered), found: [], isRendered: true });
      }
    }
    const lacking = wanted
      .flatMap(({ content, found }) => [...(content?.files ?? []), ...found])
      .flatMap((file) => (bytes.has(file.sha256) ? [] : file.sha256));

    const holders = [...wanted.map(({ content }) => content), ...owned];
    const start = {
      cameraId: camera.id,
      taskDir: taskDirOf(camera),
      held,
      owned,
      bytes: lacking.length > 0 ? await this.contents.load(lacking) : bytes,
      secrets: [...new Set(holders.flatMap((holder) => this.contents.secretsOf(holder)))],
    };
    const only = order.templateId === null ? null : (covered[0]?.template ?? '');
    const desired = desiredOf(start, wanted, only);
    if (source?.kind === 'version') return { ...desired, warnings: [BY_VERSION] };
    if (wanted.every(({ found }) => found.length === 0)) return desired;
    const plain = wanted.map((template) => ({ ...template, found: [] }));
    const fallback = { ...desiredOf(start, plain, only), warnings: [EDITS_LEFT_OUT] };
    return { ...desired, warnings: [EDITS_BACK], fallback };
  }

  private async loadAll(requests: (Order & { cameraId: string })[]): Promise<Stored[]> {
    const where = { cameraId: { in: requests.map(({ cameraId }) => cameraId) } };
    const assignments = await this.db.assignment.findMany({ where, orderBy: { createdAt: 'asc' } });
    const owned = await this.db.ownedFile.findMany({ where });
    const templateIds = new Set([...assignments, ...requests].flatMap(({ templateId }) => templateId ?? []));
    const repaired = new Set(requests.flatMap(({ cameraId, templateId }) => (templateId ? [] : cameraId)));
    const rendered = [...assignments.filter(({ cameraId }) => repaired.has(cameraId)), ...requests];
    const templates = await this.db.template.findMany({
      where: { id: { in: [...templateIds] } },
      include: {
        versions: { where: { id: { in: [...new Set(rendered.flatMap((one) => one.versionId ?? []))] } } },
      },
    });
    const names = new Map(templates.map(({ id, name }) => [id, name]));
    const versions = new Map(
      templates.flatMap(({ versions: own, ...template }) =>
        own.map((version) => [version.id, { ...version, template }]),
      ),
    );
    const stateOf = (templateId: string, versionId: string | null, content: unknown): TemplateState => ({
      templateId,
      template: names.get(templateId) ?? '',
      versionId,
      content: content as Content | null,
    });
    return requests.map(({ cameraId, templateId, versionId }) => {
      const held = assignments
        .filter((assignment) => assignment.cameraId === cameraId)
        .map((assignment) => stateOf(assignment.templateId, assignment.versionId, assignment.content));
      const covered = templateId === null ? held : [stateOf(templateId, versionId, null)];
      return { held, covered, versions, owned: owned.filter((file) => file.cameraId === cameraId) };
    });
  }
}
