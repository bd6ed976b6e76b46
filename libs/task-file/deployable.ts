import { applyEdits, Report, type Edit } from './findings.ts';
import { durationFields, withoutSpaces } from './language/duration.ts';
import { spaceRemoval } from './read/schedule.ts';
import { declaredEncoding, decodeText, encodeLegacy, withoutMark } from './text/encoding.ts';
import { encodeUtf8 } from './text/unicode.ts';
import { childElements, textOf } from './xml/nodes.ts';
import { parseXml } from './xml/parse.ts';

/**
 * What goes to a camera for a task file's text: no byte-order mark, nothing before the declaration, no spaces
 * in durations, and bytes that match the declaration. A clean file comes out as it went in.
 */
export function deployableBytes(text: string): Uint8Array {
  const unmarked = withoutMark(text);
  const opened = unmarked.trimStart().startsWith('<?xml') ? unmarked.trimStart() : unmarked;
  return declaredBytes(applyEdits(opened, durationSpaceEdits(opened)));
}

/** The text in the encoding that it declares or, where that cannot hold it, declared anew as UTF-8. */
export function declaredBytes(text: string): Uint8Array {
  const declared = declaredEncoding(text);
  if (!declared || declared.name.toLowerCase() === 'utf-8') return encodeUtf8(text);
  if (declared.family !== 'utf-16' && declared.family !== 'utf-8') {
    const bytes = encodeLegacy(text, declared.family);
    // Rare legacy text, such as "Ã©", would be read back as UTF-8.
    if (bytes && decodeText(bytes).text === text) return bytes;
  }
  // Changing the declaration keeps every character; references would not work in comments and CDATA.
  return encodeUtf8(applyEdits(text, [{ ...declared, text: 'UTF-8' }]));
}

function durationSpaceEdits(text: string): Edit[] {
  const report = new Report(text);
  const fields: readonly string[] = durationFields();
  return (parseXml(report) ?? [])
    .flatMap((root) => (root.kind === 'element' ? childElements(root, 'schedule') : []))
    .flatMap((schedule) => childElements(schedule, 'duration'))
    .flatMap((duration) => childElements(duration).filter(({ name }) => fields.includes(name)))
    .filter((field) => /\s/.test(textOf(field)) && /^[\d,/:-]+$/.test(withoutSpaces(textOf(field))))
    .flatMap((field) => spaceRemoval(report, field).edits);
}
