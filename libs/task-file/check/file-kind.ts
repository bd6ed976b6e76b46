import { baseName } from '../language/limits.ts';
import { decodeText } from '../text/encoding.ts';

export type FileKind = 'task' | 'script' | 'media-conf' | 'other';

/** Tells what a file is from its name and its first lines. Every `.xml` file is taken for a task file. */
export function fileKind(path: string, bytes: Uint8Array): FileKind {
  const name = baseName(path).toLowerCase();
  if (name.endsWith('.xml')) return 'task';
  const head = decodeText(bytes.subarray(0, 8192)).text.trimStart();
  if (head.startsWith('#!') || name.endsWith('.sh')) return 'script';
  if (head.startsWith('<') && /<eventmgr[\s>]/.test(head)) return 'task';
  if (/\.(md|txt|html?|json)$/.test(name)) return 'other';
  const mediaKey = /^[ \t]*(INSTANCE_NAME|STREAM_SOURCE|(PRE|POS)_TRIG_NUM|CLIP_LENGTH)[ \t]*=/m;
  return mediaKey.test(head) ? 'media-conf' : 'other';
}
