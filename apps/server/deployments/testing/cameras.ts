import { FLASH } from '../../drivers/task-paths.ts';
import { sha256 } from '../../platform/secrets.ts';
import type { Content } from '../content/content.ts';
import { desiredOf, type TemplateState } from '../planning/desired.ts';
import { recordsOf } from '../planning/file-layout.ts';

export const TASKS = '/tasks';
type Files = Record<string, string>;

export const task = (words: string, slots = 1) => `<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0101">
  <maxprocess>${slots}</maxprocess>
  <di condition="0"><status id="0">normal~trigger</status></di>
  <event id="0"><condition>c0</condition><delay>0</delay><process>/usr/bin/logger ${words}</process></event>
</eventmgr>
`;

export const pathFor = (name: string) => `${name.endsWith('.xml') ? TASKS : FLASH}/${name}`;

export const stored = (files: Files) =>
  Object.entries(files).map(([name, text]) => {
    const isTask = name.endsWith('.xml');
    return { name, isTask, sha256: sha256(text), executable: !isTask };
  });

function stateOf(template: string, files: Files | null): TemplateState {
  const content: Content | null = files && { files: stored(files), sealedSecrets: null, sealedInputs: null };
  return { templateId: template, template, versionId: files && 'v1', content };
}

/** What is desired when `template` gets these files, or none, on a camera that holds the others as given. */
export function desiredWith(
  holds: Record<string, Files>,
  template: string,
  files: Files | null,
  found: Files = {},
) {
  const held = Object.entries(holds).map(([name, own]) => stateOf(name, own));
  const texts = [files ?? {}, found].flatMap((some) => Object.values(some));
  const bytes = new Map(texts.map((text) => [sha256(text), Buffer.from(text)]));
  const start = {
    cameraId: 'camera',
    taskDir: TASKS,
    held,
    owned: recordsOf('camera', TASKS, held),
    bytes,
    secrets: [],
  };
  return desiredOf(
    start,
    [{ ...stateOf(template, files), isRendered: true, found: stored(found) }],
    template,
  );
}

export function reportedWith(files: Files) {
  const entries = Object.entries(files).map(([name, text]) => [pathFor(name), Buffer.from(text)] as const);
  return { taskDir: TASKS, hasTaskDir: true, files: new Map(entries) };
}
