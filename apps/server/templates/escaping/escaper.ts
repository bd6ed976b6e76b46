import type { FileKind } from '#task-file';
import { HOLE, Inexpressible, isPlain, oneLine, onlyPlain, type Draft, type Escaper } from './draft.ts';
import { escapeSettings } from './settings.ts';
import { isShell } from './shell-words.ts';
import { escapeShell } from './shell.ts';
import { escapeXml } from './xml.ts';

/** Spells a draft's values for the language of its file, or throws `Inexpressible`. */
export function escapeDraft(file: { path: string; kind: FileKind }, draft: Draft): Draft {
  if (draft.values.length === 0) return draft;
  const unprintable = draft.values.findIndex((value) => /(?![\t\n])[\p{Cc}\p{Cs}\ufffe\uffff]/u.test(value));
  if (unprintable >= 0) throw new Inexpressible(unprintable, 'holds a control character.');
  return escaperFor(file.path, file.kind, draft.skeleton)(draft);
}

function escaperFor(path: string, kind: FileKind, skeleton: string): Escaper {
  if (kind === 'task') return escapeXml;
  if (kind === 'script') {
    const interpreter = /^\s*#!(.*)/.exec(skeleton)?.[1];
    return interpreter === undefined || interpreter.split(/\s+/).some(isShell)
      ? escapeShell
      : escapeForeignCode;
  }
  if (/\.json$/i.test(path)) return escapeJson;
  if (/\.html?$/i.test(path)) return escapeHtml;
  return /\.(txt|md)$/i.test(path) ? escapeProse : escapeSettings;
}

function escapeForeignCode(draft: Draft): Draft {
  const hole = draft.values.findIndex((value) => !isPlain(value));
  if (hole >= 0) throw onlyPlain(hole, 'in a script that is not for a shell');
  return draft;
}

function escapeProse({ skeleton, values }: Draft): Draft {
  return { skeleton, values: values.map((value, hole) => oneLine(hole, value, 'a text file')) };
}

function escapeHtml({ skeleton, values }: Draft): Draft {
  const spell = (value: string): string =>
    value.replace(/[&<>"'`=\\\n]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return { skeleton, values: values.map(spell) };
}

function escapeJson({ skeleton, values }: Draft): Draft {
  const spellings: string[] = [];
  let inString = false;
  for (const [token] of skeleton.matchAll(/\\[^]|["\0]/g)) {
    if (token === '"') inString = !inString;
    if (!token.endsWith(HOLE)) continue;
    if (token !== HOLE) throw new Inexpressible(spellings.length, 'stands right after a "\\".');
    const value = values[spellings.length] ?? '';
    const quoted = JSON.stringify(value);
    if (inString) spellings.push(quoted.slice(1, -1));
    else spellings.push(/^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(value) ? value : quoted);
  }
  return { skeleton, values: spellings };
}
