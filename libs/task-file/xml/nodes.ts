import type { Span } from '../findings.ts';

/** Its span is that of the value, between the quotes. */
export interface XmlAttribute extends Span {
  name: string;
  value: string;
}

export interface XmlElement extends Span {
  kind: 'element';
  name: string;
  attributes: XmlAttribute[];
  children: XmlNode[];
  /** The opening tag. */
  tag: Span;
}

export interface XmlText extends Span {
  kind: 'text' | 'comment';
  value: string;
}

export type XmlNode = XmlElement | XmlText;

export function childElements(parent: XmlElement, name?: string): XmlElement[] {
  return parent.children.filter(
    (node): node is XmlElement => node.kind === 'element' && (name === undefined || node.name === name),
  );
}

export function attributeOf(element: XmlElement, name: string): XmlAttribute | undefined {
  return element.attributes.find((attribute) => attribute.name === name);
}

export function textNodes(element: XmlElement): XmlText[] {
  return element.children.filter((node): node is XmlText => node.kind === 'text');
}

export function textOf(element: XmlElement): string {
  return textNodes(element).reduce((text, node) => text + node.value, '');
}

export function isVisibleText(node: XmlNode): boolean {
  return node.kind === 'text' && node.value.trim() !== '';
}

export function trimmedSpan(source: string, { start, end }: Span): Span {
  const raw = source.slice(start, end);
  const first = start + raw.length - raw.trimStart().length;
  return { start: first, end: first + raw.trim().length };
}

/** Where an element's value stands in the source, or its tag if it has none. */
export function valueSpan(source: string, element: XmlElement): Span {
  const visible = element.children.filter(isVisibleText);
  const [first] = visible;
  const last = visible[visible.length - 1];
  return first && last ? trimmedSpan(source, { start: first.start, end: last.end }) : element.tag;
}

export function escapeXml(text: string): string {
  return text.replace(/&/g, '&amp;').replace(/</g, '&lt;').replace(/>/g, '&gt;').replace(/\r/g, '&#13;');
}
