import type { OwnedFile } from '../../platform/index.ts';
import { pathOf, type Content, type StoredFile } from '../content/content.ts';
import { nameFiles, recordsOf, splitOwned } from './file-layout.ts';

/** A template as a camera holds it, or is to. Without a version and a content, it is to be removed. */
export interface TemplateState {
  templateId: string;
  template: string;
  versionId: string | null;
  content: Content | null;
}

export interface WantedTemplate extends TemplateState {
  isRendered: boolean;
  /** Files that go to the camera in place of the content's, or beside them, without going on record. */
  found: readonly StoredFile[];
}

export interface DesiredFile {
  /** Absolute, on the camera. */
  path: string;
  bytes: Buffer;
  isTask: boolean;
  executable: boolean;
  template: string;
}

/** What one deployment is to make of a camera. It covers one template, or all of them in a repair. */
export interface Desired {
  /** What those templates are to have on the camera. */
  files: DesiredFile[];
  /** The same, where only the hash is on record. The camera's own copy must do. */
  unkept: (Omit<DesiredFile, 'bytes'> & { sha256: string })[];
  /** The deployed files that it may replace or remove. */
  owned: OwnedFile[];
  /** The deployed files that it leaves as they are. */
  others: OwnedFile[];
  /** What takes the place of `owned`, and of the templates' assignments, once it has succeeded. */
  records: OwnedFile[];
  templates: TemplateState[];
  /** What the camera holds of its one template now. */
  previous: TemplateState | null;
  /** Of the desired files and of those deployed before. */
  secrets: string[];
  warnings: string[];
  /** What to deploy instead, if the checker refuses these files. */
  fallback?: Desired;
}

export interface Starting {
  cameraId: string;
  taskDir: string;
  held: readonly TemplateState[];
  owned: readonly OwnedFile[];
  /** By hash. */
  bytes: ReadonlyMap<string, Buffer>;
  secrets: string[];
}

/** `only` names the one template that changes. Without it, `wanted` is all that the camera is to have. */
export function desiredOf(start: Starting, wanted: readonly WantedTemplate[], only: string | null): Desired {
  const { cameraId, taskDir } = start;
  const withFiles = <State extends TemplateState>(state: State): State & { files: StoredFile[] } => ({
    ...state,
    files: state.content?.files ?? [],
  });
  const held = start.held.map(withFiles);
  const named = nameFiles(held, wanted.map(withFiles));
  const templates = wanted.map(({ templateId, template, versionId, content }, index) => ({
    templateId,
    template,
    versionId,
    content: content && { ...content, files: named[index] ?? [] },
  }));
  const records = recordsOf(cameraId, taskDir, templates);

  const elsewhere = held.flatMap(({ template, files }) =>
    template === only ? [] : files.map((file) => pathOf(file, taskDir)),
  );
  const placed = new Map<string, Desired['unkept'][number]>();
  for (const [index, { template, found }] of wanted.entries()) {
    const own = named[index] ?? [];
    const ownPaths = own.map((file) => pathOf(file, taskDir));
    for (const file of [...own, ...found]) {
      const { isTask, executable, sha256 } = file;
      const path = pathOf(file, taskDir);
      if (ownPaths.includes(path) || !elsewhere.includes(path))
        placed.set(path, { path, isTask, executable, sha256, template });
    }
  }
  const desired: Desired = {
    files: [],
    unkept: [],
    ...(only === null
      ? { owned: [...start.owned], others: [] }
      : splitOwned(start.owned, held, only, [...placed.keys()])),
    records,
    templates,
    previous: start.held.find(({ template }) => template === only) ?? null,
    secrets: start.secrets,
    warnings: [],
  };
  for (const { sha256, ...file } of placed.values()) {
    const bytes = start.bytes.get(sha256);
    if (bytes) desired.files.push({ ...file, bytes });
    else desired.unkept.push({ ...file, sha256 });
  }
  return desired;
}
