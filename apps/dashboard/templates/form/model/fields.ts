import { childElements, type Edit, type XmlElement } from '#task-file';
import { contentEdit, edited, insertion, removal } from './edits.ts';
import { valueOf, xmlOf } from './field-text.ts';
import { certainChildren, isCertain, type Source } from './source.ts';

/** Where a new element goes among its siblings. */
const ORDER = [
  'maxprocess',
  'description',
  'scheduleno',
  'condition',
  'delay',
  'trylater',
  'priority',
] as const;
const REQUIRED: readonly string[] = ['maxprocess', 'delay'];

/** An element that holds one value, and may be absent. */
export interface Field {
  parent: XmlElement;
  name: (typeof ORDER)[number];
  element: XmlElement | undefined;
  /** Empty if absent. Null if only the XML can show it, and then the field is never written. */
  value: string | null;
}

export function readField(source: Source, parent: XmlElement, name: Field['name']): Field {
  const [element, second] = childElements(parent, name);
  if (!element) return { parent, name, element, value: '' };
  const value = !second && isCertain(source, parent, element) ? valueOf(source, element) : null;
  return { parent, name, element: value === null ? undefined : element, value };
}

export function fieldEdits(
  source: Source,
  { parent, name, element, value: old }: Field,
  value: string,
): Edit[] {
  if (old === null || value.trim() === old) return [];
  const xml = xmlOf(value.trim(), source.liquid);
  if (element) {
    const mayGo = xml === '' && element.attributes.length === 0 && !REQUIRED.includes(name);
    return [mayGo ? removal(source, element) : contentEdit(source, element, xml)];
  }
  const earlier: readonly string[] = ORDER.slice(0, ORDER.indexOf(name));
  const place = certainChildren(source, parent).findLast((child) => earlier.includes(child.name));
  return [insertion(source, parent, place ?? 'first', [`<${name}>${xml}</${name}>`])];
}

export function setField(source: Source, field: Field, value: string): string {
  return edited(source, fieldEdits(source, field, value));
}
