// Unsaved work stays in this browser, under the user's name, until it is saved or discarded.
import { useSyncExternalStore } from 'react';
import { useSession } from '../session/session.ts';
import type { DraftFile } from './draft-files.ts';

export interface Draft {
  /** The version that it began as, or null for a new template. */
  base: number | null;
  files: DraftFile[];
}

const PREFIX = 'camfleet-draft-1/';
const drafts = new Map<string, Draft>();
/** The browser had no room for these, so they last only as long as the page. */
const unstored = new Set<string>();
const listeners = new Set<() => void>();
let changes = 0;

function announce(): void {
  changes++;
  for (const listener of listeners) listener();
}

function load(key: string): void {
  if (!key.startsWith(PREFIX) || unstored.has(key)) return;
  drafts.delete(key);
  try {
    const draft = JSON.parse(localStorage.getItem(key) ?? 'null') as Draft | null;
    if (draft && Array.isArray(draft.files)) drafts.set(key, draft);
  } catch {
    // Not ours after all.
  }
}

function store(key: string, draft: Draft | null): void {
  unstored.delete(key);
  if (draft) drafts.set(key, draft);
  else drafts.delete(key);
  try {
    if (draft) localStorage.setItem(key, JSON.stringify(draft));
    else localStorage.removeItem(key);
  } catch {
    unstored.add(key);
  }
  announce();
}

Object.keys(localStorage).forEach(load);
// Another tab's edits show here, so that neither tab overwrites the other's with an older draft.
addEventListener('storage', ({ key }) => {
  if (key !== null) load(key);
  announce();
});
addEventListener('beforeunload', (event) => {
  if (unstored.size > 0) event.preventDefault();
});

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export interface Drafts {
  names: string[];
  get: (name: string) => Draft | undefined;
  set: (name: string, draft: Draft | null) => void;
  survivesReload: (name: string) => boolean;
}

export function useDrafts(): Drafts {
  useSyncExternalStore(subscribe, () => changes);
  const { name: user, role } = useSession();
  const own = `${PREFIX}${encodeURIComponent(user)}/`;
  const mayEdit = role !== 'viewer';
  return {
    names: [...drafts.keys()]
      .filter((key) => mayEdit && key.startsWith(own))
      .map((key) => key.slice(own.length)),
    get: (name) => (mayEdit ? drafts.get(own + name) : undefined),
    set: (name, draft) => store(own + name, draft),
    survivesReload: (name) => !unstored.has(own + name),
  };
}
