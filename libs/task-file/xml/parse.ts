// XML libraries stop at the first mistake. This reader goes on, so that one pass finds them all.
import { replacement, type Report } from '../findings.ts';
import { characterData, reportForbiddenCharacter } from './characters.ts';
import type { XmlElement, XmlNode } from './nodes.ts';
import { matchAt, NAME, readTagRest } from './tags.ts';
import { Tree } from './tree.ts';

export const MAX_NESTING = 32;
const REFUSED = -1;

/** The top-level nodes of the report's text, or null if it is refused outright. */
export function parseXml(report: Report): XmlNode[] | null {
  const { text } = report;
  const tree = new Tree(report);
  reportForbiddenCharacter(report);
  const declarationAt = text.search(/\S/);
  for (let position = 0; position < text.length;) {
    position = readNode(report, tree, position, position === declarationAt);
    if (position === REFUSED) return null;
  }
  tree.finish();
  return tree.top;
}

/** Reads whatever begins at `start`, and returns where it ends. */
function readNode(report: Report, tree: Tree, start: number, isFirst: boolean): number {
  const { text } = report;
  if (text[start] !== '<') {
    const next = text.indexOf('<', start);
    const end = next < 0 ? text.length : next;
    tree.add({ kind: 'text', value: characterData(report, start, end), start, end });
    return end;
  }
  if (text.startsWith('<!--', start)) return readComment(report, tree, start);
  if (text.startsWith('<![CDATA[', start)) {
    const { value, end } = readEnclosed(report, start, '<![CDATA[', ']]>');
    tree.add({ kind: 'text', value, start, end });
    return end;
  }
  if (matchAt(/<!(DOCTYPE|ENTITY)/iy, text, start)) {
    report.error(
      'doctype',
      { start, end: start + 9 },
      'A task file may not have a DOCTYPE or declare entities.',
      {
        cure: 'Remove the DOCTYPE, and write out what its entities stood for.',
      },
    );
    return REFUSED;
  }
  if (matchAt(/<\?xml(?![\w.:-])/iy, text, start)) {
    if (!isFirst || !text.startsWith('<?xml', start)) {
      report.error(
        'xml-syntax',
        { start, end: start + 5 },
        'The declaration must come first, as <?xml in lower case.',
        {
          cure: 'Move it to the first line, or remove it.',
        },
      );
    }
    return readTagRest(report, '?xml', start + 5).end;
  }
  if (text[start + 1] === '?' && matchAt(NAME, text, start + 2))
    return readEnclosed(report, start, '<?', '?>').end;
  return readTag(report, tree, start);
}

function readEnclosed(
  report: Report,
  start: number,
  opener: string,
  closer: string,
): { value: string; end: number } {
  const { text } = report;
  const found = text.indexOf(closer, start + opener.length);
  if (found < 0) {
    report.error('xml-syntax', { start, end: start + opener.length }, `${opener} is never closed.`, {
      cure: `Add ${closer}.`,
    });
    return { value: '', end: text.length };
  }
  return {
    value: text.slice(start + opener.length, found).replace(/\r\n?/g, '\n'),
    end: found + closer.length,
  };
}

function readComment(report: Report, tree: Tree, start: number): number {
  const { value, end } = readEnclosed(report, start, '<!--', '-->');
  if (/--|-$/.test(value)) {
    const dashes = report.text.indexOf('--', start + 4);
    report.error(
      'xml-syntax',
      { start: dashes, end: dashes + 2 },
      'XML does not allow -- inside a comment.',
      {
        cure: 'Put a space between the dashes.',
      },
    );
  }
  tree.add({ kind: 'comment', value, start, end });
  return end;
}

function readTag(report: Report, tree: Tree, start: number): number {
  const { text } = report;
  const isClosing = text[start + 1] === '/';
  const nameStart = start + (isClosing ? 2 : 1);
  const name = matchAt(NAME, text, nameStart);
  if (!name) {
    const at = { start, end: start + 1 };
    report.error('xml-syntax', at, 'This < begins no tag.', {
      cure: 'Write &lt; for the character itself.',
      fix: replacement('Write &lt;', at, '&lt;', false),
    });
    tree.add({ kind: 'text', value: '<', ...at });
    return at.end;
  }

  const { attributes, closer, end } = readTagRest(
    report,
    isClosing ? `/${name}` : name,
    nameStart + name.length,
  );
  const tag = { start, end };
  if (isClosing) {
    if (attributes.length > 0 || closer !== '>') {
      report.error('xml-syntax', tag, 'A closing tag holds only its name.', { cure: `Write </${name}>.` });
    }
    tree.leave(name, tag);
    return end;
  }
  if (tree.depth >= MAX_NESTING) {
    report.error('too-deep', tag, `Elements are nested past the limit of ${MAX_NESTING} levels.`, {
      cure: 'A task file needs 4 levels. Look for tags that are never closed.',
    });
    return REFUSED;
  }
  const element: XmlElement = { kind: 'element', name, attributes, children: [], tag, start, end };
  if (closer === '/>') tree.add(element);
  else tree.enter(element);
  return end;
}
