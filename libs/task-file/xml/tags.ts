import { replacement, type Report } from '../findings.ts';
import { characterData } from './characters.ts';
import type { XmlAttribute } from './nodes.ts';

export const NAME = /[A-Za-z_:\u00c0-\u1fff\u3001-\ud7ff][\w.:\u00b7\u00c0-\u1fff\u3001-\ud7ff-]{0,127}/y;
const SPACE = /[ \t\r\n]*/y;
const EQUALS = /[ \t\r\n]*=[ \t\r\n]*/y;
const TAG_END = /[/?]?>/y;
const QUOTED = /(?:"[^"<]*"|'[^'<]*')(?=[\s/?>])/y;
const LOOSELY_QUOTED = /["'“”„‘’][^"'“”„‘’<>]*["'“”„‘’]/y;
const UNQUOTED = /[^\s<>/?]*/y;
const REST_OF_TAG = /[^<>]*>?/y;

/** What a sticky pattern matches at an offset, or the empty string. */
export function matchAt(pattern: RegExp, text: string, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0] ?? '';
}

export interface TagRest {
  attributes: XmlAttribute[];
  /** `>`, `/>` or `?>`. */
  closer: string;
  end: number;
}

/** Reads from the end of a tag's name to the end of the tag. */
export function readTagRest(report: Report, tag: string, from: number): TagRest {
  const { text } = report;
  const attributes: XmlAttribute[] = [];
  const names = new Set<string>();
  for (let position = from; ;) {
    const space = matchAt(SPACE, text, position);
    position += space.length;
    const closer = matchAt(TAG_END, text, position);
    if (closer && (closer === '?>') === (tag === '?xml'))
      return { attributes, closer, end: position + closer.length };

    const name = space && matchAt(NAME, text, position);
    const equals = name && matchAt(EQUALS, text, position + name.length);
    if (!equals) {
      const rest = matchAt(REST_OF_TAG, text, position);
      const end = position + rest.length;
      report.error('xml-syntax', { start: position, end }, `The tag <${tag}> is broken here.`, {
        cure: `Write attributes as name="value", with plain spaces between them, and end the tag with ${tag === '?xml' ? '?>' : '>'}.`,
      });
      return { attributes, closer: rest.endsWith('/>') ? '/>' : '>', end };
    }

    const { next, ...value } = readValue(report, name, position + name.length + equals.length);
    if (names.has(name)) {
      report.error('xml-syntax', value, `<${tag}> has the attribute ${name} twice.`, { cure: 'Remove one.' });
    } else attributes.push({ name, ...value });
    names.add(name);
    position = next;
  }
}

function readValue(
  report: Report,
  name: string,
  start: number,
): Omit<XmlAttribute, 'name'> & { next: number } {
  const { text } = report;
  const strict = matchAt(QUOTED, text, start);
  const enclosed = strict || matchAt(LOOSELY_QUOTED, text, start);
  const written = enclosed || matchAt(UNQUOTED, text, start);
  const whole = { start, end: start + written.length };
  const inner = enclosed ? { start: start + 1, end: whole.end - 1 } : whole;
  if (strict) {
    const value = characterData(report, inner.start, inner.end, true);
    return { value, ...inner, next: whole.end };
  }

  const value = written.replace(/["'“”„‘’]/g, '');
  const fix = replacement('Use straight quotes', whole, `"${value}"`, enclosed !== '');
  const advice = { cure: `Write ${name}="${value.slice(0, 60)}".`, fix };
  if (/[“”„‘’]/.test(written)) {
    report.error(
      'typographic-quote',
      whole,
      `The value of ${name} has a typographic quote, which XML does not take.`,
      advice,
    );
  } else if (!/^(["']).*\1$/s.test(written)) {
    report.error('xml-syntax', whole, `The value of ${name} needs a pair of quotes.`, advice);
  }
  return { value, ...inner, next: whole.end };
}
