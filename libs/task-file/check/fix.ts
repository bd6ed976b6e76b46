import { deployableBytes } from '../deployable.ts';
import { applyEdits, type Finding } from '../findings.ts';
import { decodeText, encodeLegacy } from '../text/encoding.ts';
import { encodeUtf8 } from '../text/unicode.ts';
import type { FileToCheck } from './bundle.ts';
import { examineFiles } from './check-files.ts';

export interface Repair {
  bytes: Uint8Array;
  /** What was done, for the user. Empty if the bytes are as they were. */
  repairs: string[];
}

/** A file with one of these may not be text that we understand, so it is never rewritten. */
const HANDS_OFF = ['too-large', 'too-deep', 'doctype', 'unsupported-encoding', 'missing-root'];
/** One repair can bring another to light. */
const MAX_PASSES = 5;

/** Repairs what has only one reading: the certain fixes of findings, and the way the file was saved. */
export function fixFile(file: FileToCheck): Repair {
  const [first] = examineFiles([file]).files;
  if (!first || first.kind === 'other' || first.findings.some(({ code }) => HANDS_OFF.includes(code))) {
    return { bytes: file.bytes, repairs: [] };
  }

  const { kind } = first;
  const original = decodeText(file.bytes);
  const repairs: string[] = [];
  let { text } = original;
  let findings: Finding[] = first.findings;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const fixes = findings.flatMap(({ line, fix }) => (fix?.certain ? [{ line, ...fix }] : []));
    if (fixes.length === 0) break;
    repairs.push(...fixes.map(({ line, title }) => `line ${line}: ${title}`));
    text = applyEdits(
      text,
      fixes.flatMap(({ edits }) => edits),
    );
    findings = examineFiles([{ path: file.path, bytes: encodeUtf8(text), kind }]).files[0]?.findings ?? [];
  }

  const bytes = kind === 'task' ? deployableBytes(text) : plainTextBytes(text, original.encoding);
  const hasChanged =
    bytes.length !== file.bytes.length || bytes.some((byte, index) => byte !== file.bytes[index]);
  const wasRecoded = decodeText(bytes).encoding !== original.encoding;
  if (hasChanged && (repairs.length === 0 || wasRecoded)) {
    repairs.push(
      kind === 'task'
        ? `saved in ${decodeText(bytes).encoding.toUpperCase()}, as its declaration says, with nothing before that`
        : 'saved as plain text with LF line ends and no byte-order mark',
    );
  }
  return { bytes, repairs };
}

/** A script or a conf declares no encoding, so legacy bytes stay as they are: they may be of any code page. */
function plainTextBytes(text: string, encoding: string): Uint8Array {
  const lines = text.replace(/\r\n?/g, '\n');
  return (encoding === 'windows-1252' ? encodeLegacy(lines, encoding) : null) ?? encodeUtf8(lines);
}
