import { quoted } from '../findings.ts';

export type MediaKind = 'snapshot' | 'clip';

export interface FileNamePattern {
  parts: ({ text: string } | { clock: 'Y' | 'M' | 'D' | 'h' | 'm' | 's' } | { sequenceWidth: number })[];
  /** The highest sequence number of a sequential recording. */
  maxSequence: number;
}

const MAX_WIDTH = 8;
const DEFAULT_MAX_SEQUENCE = 99_999;

/** Reads a `FILE_NAME` of guide §6.1 and §6.2. `%M` is the month and `%m` the minute. */
export function parseFileNamePattern(text: string, kind: MediaKind): FileNamePattern | { mistake: string } {
  const parts: FileNamePattern['parts'] = [];
  let maxSequence: number | undefined;
  let width = MAX_WIDTH;
  for (const token of text.match(/[\w-]+|%\d*.?|./gs) ?? []) {
    const number = Number(token.slice(1, -1) || 1);
    if (/^[\w-]/.test(token)) parts.push({ text: token });
    else if (/^%[YMDhms]$/.test(token)) parts.push({ clock: token.charAt(1) as 'Y' });
    else if (/^%\d*S$/.test(token)) {
      if (number < 1 || number > MAX_WIDTH)
        return { mistake: `the width in ${quoted(token)} is not from 1 to ${MAX_WIDTH}` };
      parts.push({ sequenceWidth: number });
      if (token !== '%S') width = number;
    } else if (/^%\d*X$/.test(token)) {
      if (kind !== 'clip') return { mistake: `${quoted(token)} is for clips only` };
      if (number < 1) return { mistake: `the maximum in ${quoted(token)} is not positive` };
      if (token !== '%X') maxSequence = number;
    } else return { mistake: `${quoted(token)} is not allowed in it` };
  }
  if (parts.length === 0) return { mistake: 'it is empty' };
  if (maxSequence !== undefined && maxSequence >= 10 ** width) {
    return { mistake: `its highest sequence number does not fit in ${width} digits` };
  }
  return { parts, maxSequence: maxSequence ?? DEFAULT_MAX_SEQUENCE };
}

/** A file's name without its extension. `wallMs` counts from 1970 on the local wall clock. */
export function formatFileName({ parts }: FileNamePattern, wallMs: number, sequence: number): string {
  const [Y = '', M = '', D = '', h = '', m = '', s = ''] = new Date(wallMs).toISOString().split(/\D/);
  const clock = { Y, M, D, h, m, s };
  return parts
    .map((part) =>
      'text' in part
        ? part.text
        : 'clock' in part
          ? clock[part.clock]
          : String(sequence).padStart(part.sequenceWidth, '0'),
    )
    .join('');
}
