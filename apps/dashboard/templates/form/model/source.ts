// The form never prints a file anew. It reads spans of the source, and each change edits only the spans it read.
import { childElements, parseXml, Report, type Span, type XmlElement } from '#task-file';

const LIQUID =
  /\{%-?\s*(raw|comment)\s*-?%\}[^]*?(?:\{%-?\s*end\1\s*-?%\}|$)|\{%[^]*?(?:%\}|$)|\{\{[^]*?(?:\}\}|$)/g;
/** What the XML reader sees in place of `{{ … }}`, at the same length. */
export const OUTPUT_MASK = /\ue000\ue001*/g;

export interface Source {
  text: string;
  /** False in a literal template, where braces are text. */
  liquid: boolean;
  root: XmlElement;
  /** `{{ … }}`. */
  outputs: Span[];
  /** `{% … %}`. A `raw` or `comment` block is one tag. */
  tags: Span[];
}

/** `error` says why the form cannot show this text. */
export function openSource(text: string, liquid: boolean): Source | { error: string } {
  const outputs: Span[] = [];
  const tags: Span[] = [];
  const mask = (piece: string, _block: unknown, start: number): string => {
    const isOutput = piece.startsWith('{{');
    (isOutput ? outputs : tags).push({ start, end: start + piece.length });
    return isOutput ? '\ue000'.padEnd(piece.length, '\ue001') : piece.replace(/[^\n]/g, ' ');
  };
  const report = new Report(liquid ? text.replace(LIQUID, mask) : text);
  const top = parseXml(report) ?? [];
  const [mistake] = report.sorted();
  if (mistake) return { error: `Line ${mistake.line}: ${mistake.message.replace(OUTPUT_MASK, '{{ … }}')}` };
  const root = top.find((node): node is XmlElement => node.kind === 'element' && node.name === 'eventmgr');
  if (!root) return { error: 'It has no <eventmgr> element.' };
  const source = { text, liquid, root, outputs, tags };
  return isWhole(source, root)
    ? source
    : { error: 'A Liquid block is partly inside and partly outside <eventmgr>.' };
}

export function slice({ text }: Source, { start, end }: Span): string {
  return text.slice(start, end);
}

export function within(spans: readonly Span[], { start, end }: Span): Span[] {
  return spans.filter((span) => span.start >= start && span.end <= end);
}

/** Between the tags. Null for `<element/>`. */
export function innerSpan({ text }: Source, { tag, end }: XmlElement): Span | null {
  return end === tag.end ? null : { start: tag.end, end: text.lastIndexOf('</', end - 1) };
}

/** Whether every Liquid block that begins or ends in the span lies wholly in it. */
function isBalanced(source: Source, span: Span): boolean {
  let depth = 0;
  for (const tag of within(source.tags, span)) {
    const name = /^\{%-?\s*(\w*)/.exec(slice(source, tag))?.[1] ?? '';
    if (/^(if|unless|case|for|capture)$/.test(name)) depth++;
    else if (/^(else|elsif|when|end.*)$/.test(name) && depth === 0) return false;
    else if (name.startsWith('end')) depth--;
  }
  return depth === 0;
}

/** Whether the element can be edited or removed without breaking the Liquid around it. */
export function isWhole(source: Source, element: XmlElement): boolean {
  return within(source.tags, element.tag).length === 0 && isBalanced(source, element);
}

/** Whether the child is there for every camera, and not in a Liquid block of its parent. */
export function isCertain(source: Source, parent: XmlElement, child: XmlElement): boolean {
  return isBalanced(source, { start: parent.tag.end, end: child.start }) && isWhole(source, child);
}

export function certainChildren(source: Source, parent: XmlElement, name?: string): XmlElement[] {
  return childElements(parent, name).filter((child) => isCertain(source, parent, child));
}

const OWN_ATTRIBUTES: Partial<Record<string, string>> = {
  eventmgr: 'version',
  event: 'id',
  schedule: 'id',
  status: 'id',
};

function unknownAttributes(source: Source, element: XmlElement): string[] {
  const own = source.root.children.includes(element)
    ? (OWN_ATTRIBUTES[element.name] ?? 'condition')
    : OWN_ATTRIBUTES[element.name];
  return element.attributes
    .filter(({ name }) => name !== own)
    .map(({ name, start, end }) => `<${element.name} ${name}=${source.text.slice(start - 1, end + 1)}>`);
}

/** The source of what stands in `span` outside the `shown` parts. */
export function gaps(source: Source, span: Span, shown: readonly Span[]): string[] {
  const edges = [...shown.toSorted((a, b) => a.start - b.start), { start: span.end, end: span.end }];
  return edges
    .map(({ start }, index) => source.text.slice(edges[index - 1]?.end ?? span.start, start).trim())
    .filter((text) => text !== '');
}

/** All that an element holds besides the `shown` children, and the attributes that the form has no field for. */
export function keptIn(source: Source, element: XmlElement, shown: readonly XmlElement[]): string[] {
  const inner = innerSpan(source, element);
  const leaves = shown.filter((child) => element !== source.root || child.name === 'maxprocess');
  return [
    ...[element, ...leaves].flatMap((each) => unknownAttributes(source, each)),
    ...(inner ? gaps(source, inner, shown) : []),
  ];
}
