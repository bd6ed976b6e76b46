import { replacement, type Report } from '../findings.ts';

// eslint-disable-next-line no-control-regex -- these are the characters that XML forbids
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/;
const ENTITIES: Readonly<Record<string, string>> = {
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&apos;': "'",
};

export function reportForbiddenCharacter(report: Report): void {
  const start = report.text.search(FORBIDDEN);
  if (start < 0) return;
  const code = report.text.charCodeAt(start).toString(16).toUpperCase().padStart(4, '0');
  report.error(
    'xml-syntax',
    { start, end: start + 1 },
    `XML does not allow the control character U+${code}.`,
    {
      cure: 'Remove it, and check that this is a text file.',
    },
  );
}

/** The text between two offsets, with references resolved and line ends made `\n`. */
export function characterData(report: Report, start: number, end: number, inAttribute = false): string {
  return report.text.slice(start, end).replace(/\r\n?|&(?:#?\w{1,32};)?|\]\]>/g, (token, index: number) => {
    if (token.startsWith('\r')) return '\n';
    if (token === ']]>' && inAttribute) return token;
    const character = ENTITIES[token] ?? numbered(token);
    if (character !== undefined) return character;

    const at = { start: start + index, end: start + index + token.length };
    if (token === '&' || token === ']]>') {
      const mayBeReference = /^&(#|(amp|lt|gt|quot|apos)\b)/.test(report.text.slice(at.start, at.start + 6));
      const escaped = token === '&' ? '&amp;' : ']]&gt;';
      report.error('xml-syntax', at, `A bare ${token} is not allowed in XML.`, {
        cure: `Write ${escaped} instead.`,
        fix: replacement(`Write ${escaped}`, at, escaped, !mayBeReference),
      });
    } else {
      report.error('xml-syntax', at, `${token} is not a character that XML knows.`, {
        cure: 'Write the character itself, or &amp; for an ampersand.',
      });
    }
    return token;
  });
}

function numbered(reference: string): string | undefined {
  const match = /^&#(?:x([0-9a-fA-F]+)|(\d+));$/.exec(reference);
  if (!match) return undefined;
  const point = match[1] === undefined ? Number(match[2]) : parseInt(match[1], 16);
  if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) return undefined;
  const character = String.fromCodePoint(point);
  return FORBIDDEN.test(character) ? undefined : character;
}
