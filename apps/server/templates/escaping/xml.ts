import { HOLE, Inexpressible, type Draft } from './draft.ts';
import { spellCommandLine } from './process.ts';

interface Part {
  kind: 'text' | 'cdata' | 'comment' | 'tag' | 'instruction';
  text: string;
}

const PARTS =
  /(<!--[^]*?(?:-->|$))|(<!\[CDATA\[[^]*?(?:\]\]>|$))|(<\?[^]*?(?:\?>|$))|(<(?:"[^"]*"?|'[^']*'?|[^>"']+)*>?)|[^<]+/g;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
/** Written as themselves, the checker would take them for a paste from a word processor. */
const TYPOGRAPHIC = /[\u2018-\u201f\u2032\u2033\u00ab\u00bb]/g;

/** Escapes for a task file. A value in a `process` is first made part of one word. */
export function escapeXml({ skeleton, values }: Draft): Draft {
  const parts = [...skeleton.matchAll(PARTS)].map(([text, comment, cdata, instruction, tag]): Part => {
    const kind = comment ? 'comment' : cdata ? 'cdata' : instruction ? 'instruction' : tag ? 'tag' : 'text';
    return { kind, text };
  });
  const words = asWords(parts, values);
  const spellings: string[] = [];
  for (const { kind, text } of parts) {
    let quote = '';
    let inReference = false;
    for (let at = 0; at < text.length; at++) {
      const character = text.charAt(at);
      if (character === HOLE) {
        const hole = spellings.length;
        if (kind === 'instruction' || (kind === 'tag' && !quote)) {
          throw new Inexpressible(
            hole,
            "stands inside markup. Put it in an element's text or in a quoted attribute.",
          );
        }
        if (inReference) throw new Inexpressible(hole, 'follows a bare "&". Write "&amp;".');
        spellings.push(spell(kind, words[hole] ?? '', text.charAt(at - 1)));
      } else if (kind === 'text' || kind === 'tag') {
        inReference = character === '&' || (inReference && /[\w#]/.test(character));
        if (character === quote) quote = '';
        else if (!quote && (character === '"' || character === "'")) quote = character;
      }
    }
  }
  return { skeleton, values: spellings };
}

function spell(kind: Part['kind'], value: string, previous: string): string {
  if (kind === 'tag') return asText(value).replace(/["'\t\n]/g, reference);
  if (kind === 'comment') {
    // A comment has no escapes. Spaces keep dashes from pairing up.
    const lead = previous === '-' && /^([->]|$)/.test(value) ? ' ' : '';
    return lead + value.replace(/-(?=-|$)/g, '- ');
  }
  if (kind === 'cdata') {
    const mayClose = value.includes(']]>') || value.endsWith(']') || previous === ']';
    return mayClose || value.search(TYPOGRAPHIC) >= 0 ? `]]>${asText(value)}<![CDATA[` : value;
  }
  return asText(value);
}

function asText(value: string): string {
  return value
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/\]$/, reference)
    .replace(TYPOGRAPHIC, reference);
}

function reference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}

/** The values, with those that stand in a `process` quoted for its command line. */
function asWords(parts: readonly Part[], values: readonly string[]): string[] {
  const words = [...values];
  let next = 0;
  let command: { line: string; holes: number[] } | null = null;
  const finish = (): void => {
    if (command) spellCommandLine(command.line, command.holes, words);
    command = null;
  };
  for (const { kind, text } of parts) {
    const holes = [...text.matchAll(/\0/g)].map(() => next++);
    if (kind === 'tag' && /^<\/?process[\s>]/.test(text)) {
      finish();
      if (!text.startsWith('</') && !text.endsWith('/>')) command = { line: '', holes: [] };
    } else if (command && (kind === 'text' || kind === 'cdata')) {
      command.line +=
        kind === 'cdata' ? text.slice('<![CDATA['.length, -']]>'.length) : withoutReferences(text);
      command.holes.push(...holes);
    }
  }
  finish();
  return words;
}

export function withoutReferences(text: string): string {
  return text.replace(/&(#?)(\w+);/g, (whole, numeric: string, name: string) => {
    if (!numeric) return Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] ?? whole) : whole;
    const code = Number(name.startsWith('x') ? `0${name}` : name);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}
