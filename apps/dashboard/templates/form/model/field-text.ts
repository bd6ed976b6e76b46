// What a user types is text, but for the placeholders of variables and of camera facts.
import { attributeOf, childElements, escapeXml, textOf, type Span, type XmlElement } from '#task-file';
import { OUTPUT_MASK, slice, within, type Source } from './source.ts';

const PLACEHOLDER =
  /(\{\{ *(?:vars|camera)\.[\w.-]*\w *(?:\|(?:[\w :,.|]|-(?!\})|"[^"{}\n]*"|'[^'{}\n]*')*)?\}\})/;
/** XML cannot hold these, and a line break in a command is a space. */
const UNWRITABLE = /[\p{Cc}\p{Surrogate}\ufffe\uffff]/gu;

/** Text at the even places, placeholders at the odd. */
export function splitPlaceholders(value: string, liquid: boolean): string[] {
  return liquid ? value.split(PLACEHOLDER) : [value];
}

export function writable(value: string): string {
  return value.replace(UNWRITABLE, ' ');
}

/** A field's value as it stands in XML. Typographic quotes become references, or they would count as a mistake. */
export function xmlOf(value: string, liquid: boolean, inAttribute = false): string {
  const reference = (character: string): string => `&#${character.charCodeAt(0)};`;
  return splitPlaceholders(writable(value), liquid)
    .map((part, index) => {
      if (index % 2 === 1) return part;
      const xml = escapeXml(part).replace(inAttribute ? /["'“”„‟‘’‚]/g : /[“”„‟‘’‚]/g, reference);
      return liquid ? xml.replace(/\{(?=[{%]|$)/g, reference) : xml;
    })
    .join('');
}

/** Null if writing the value back would turn Liquid into text, or text into Liquid. */
function unmasked(source: Source, span: Span, masked: string): string | null {
  if (within(source.tags, span).length > 0) return null;
  const outputs = within(source.outputs, span).map((output) => slice(source, output));
  const texts = masked.split(OUTPUT_MASK);
  if (texts.length !== outputs.length + 1) return null;
  const parts = texts.flatMap((text, index) => [text, ...outputs.slice(index, index + 1)]);
  const value = parts.join('');
  const again = splitPlaceholders(value, source.liquid);
  return again.length === parts.length && again.every((part, index) => part === parts[index])
    ? value.trim()
    : null;
}

/** An element's value for a field, or null if it holds more than a field can. */
export function valueOf(source: Source, element: XmlElement): string | null {
  const hasMarkup = childElements(element).length > 0 || /<!--|<\?/.test(slice(source, element));
  return hasMarkup
    ? null
    : unmasked(
        source,
        { start: element.tag.end, end: element.end },
        textOf(element).replace(/\s*\n\s*/g, (space) =>
          element.name === 'process' ? space.replaceAll('\n', ' ') : ' ',
        ),
      );
}

export function attributeValue(source: Source, element: XmlElement, name: string): string | null {
  const attribute = attributeOf(element, name);
  return attribute ? unmasked(source, attribute, attribute.value) : null;
}
