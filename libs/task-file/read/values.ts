import { quoted, replacement, type Fix, type Report } from '../findings.ts';
import { MAX_NUMBER } from '../language/limits.ts';
import { suggestion } from '../text/spelling.ts';
import {
  attributeOf,
  childElements,
  isVisibleText,
  textOf,
  trimmedSpan,
  valueSpan,
  type XmlElement,
} from '../xml/nodes.ts';

/** The children that have one of these names. Anything else inside the parent is an error. */
export function knownChildren(
  report: Report,
  parent: XmlElement,
  names: readonly string[],
  repeatable: readonly string[] = [],
): XmlElement[] {
  reportStrayText(report, parent);
  const seen = new Set<string>();
  return childElements(parent).filter(({ name, tag }) => {
    if (!names.includes(name)) {
      report.error('unknown-element', tag, `<${name}> does not belong in <${parent.name}>.`, {
        cure: suggestion(name, names),
      });
      return false;
    }
    if (seen.has(name) && !repeatable.includes(name)) {
      report.error('repeated-element', tag, `<${parent.name}> has more than one <${name}>.`, {
        cure: parent.name === 'duration' ? 'List the values in one element, with commas.' : 'Keep one.',
      });
      return false;
    }
    seen.add(name);
    return true;
  });
}

export function reportStrayText(report: Report, parent: XmlElement): void {
  const stray = parent.children.find(isVisibleText);
  if (stray?.kind !== 'text') return;
  report.error(
    'stray-text',
    trimmedSpan(report.text, stray),
    `The text ${quoted(stray.value.trim())} stands loose in <${parent.name}>.`,
    {
      cure: 'Put it in an element or a comment, or remove it.',
    },
  );
}

/** The trimmed text of an element that may hold nothing else. */
export function readValue(report: Report, element: XmlElement): string {
  const [child] = childElements(element);
  if (child) {
    report.error('unknown-element', child.tag, `<${element.name}> holds text only, not <${child.name}>.`, {
      cure: 'Remove the element, or write &lt; for the character itself.',
    });
  }
  return textOf(element).trim();
}

export function readInteger(
  report: Report,
  element: XmlElement,
  min: number,
  max: number,
  cure: string,
): number | undefined {
  const value = readValue(report, element);
  if (/^-?\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value) || 0;
  report.error(
    'invalid-value',
    valueSpan(report.text, element),
    `${quoted(value)} is not a valid ${element.name}.`,
    { cure },
  );
  return undefined;
}

export function readId(report: Report, element: XmlElement, name: string): number | undefined {
  const attribute = attributeOf(element, name);
  const value = attribute?.value.trim() ?? '';
  if (/^\d+$/.test(value) && Number(value) <= MAX_NUMBER) return Number(value);
  const message = attribute
    ? `${quoted(value)} is not a valid ${name} for <${element.name}>.`
    : `<${element.name}> has no ${name} attribute.`;
  report.error('invalid-id', attribute ?? element.tag, message, {
    cure: `Give it a whole number from 0, as in ${name}="0".`,
  });
  return undefined;
}

/** A fix that replaces an element's value, unless that would take a comment or markup with it. */
export function valueFix(element: XmlElement, value: string, certain: boolean): Fix | undefined {
  const [only, ...others] = element.children;
  return only?.kind === 'text' && others.length === 0
    ? replacement(`Write ${value}`, only, value, certain)
    : undefined;
}
