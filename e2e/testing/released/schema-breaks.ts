// What a change to one schema breaks. A request may only come to accept more, and a response only to tell more.

export type Side = 'request' | 'response';

const LOWER_BOUNDS = ['minimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'maxLength', 'maxItems', 'maxProperties'];
/** A new or changed one may refuse what was accepted. Two patterns cannot be compared, so any change counts. */
const RULES = [
  'pattern',
  'format',
  'multipleOf',
  'uniqueItems',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'not',
];

const show = (value) => JSON.stringify(value);
const lacking = (values, others) => values.filter((value) => !others.includes(value));

/** One schema in place of `$ref` and `allOf`. */
function flatten(schema, document) {
  const { $ref, allOf = [], ...own } = schema;
  const target = $ref ? [document.components.schemas[$ref.split('/').at(-1)]] : [];
  const rules = RULES.filter((rule) => own[rule]).map((rule) => `${rule} ${show(own[rule])}`);
  const parts = [...target, ...allOf].map((part) => flatten(part, document));
  parts.push({ properties: {}, required: [], rules, ...own });
  return {
    ...Object.assign({}, ...parts),
    properties: Object.assign({}, ...parts.map((part) => part.properties)),
    required: parts.flatMap((part) => part.required),
    rules: parts.flatMap((part) => part.rules),
  };
}

/** The forms that a value may take: those of `anyOf` or `oneOf`, or else the only one. */
function formsOf(schema, document) {
  const { anyOf, oneOf, ...flat } = flatten(schema, document);
  return (anyOf ?? oneOf)?.flatMap((form) => formsOf({ ...flat, allOf: [form] }, document)) ?? [flat];
}

function* requestBreaks(old, now) {
  const isWider = now.type === undefined || (old.type === 'integer' && now.type === 'number');
  if (now.type !== old.type && !isWider) yield `changed its type from ${old.type} to ${now.type}`;
  if (old.nullable && !now.nullable) yield 'no longer accepts null';
  if (now.enum && !old.enum) yield `now accepts only ${show(now.enum)}`;
  for (const value of lacking(old.enum ?? [], now.enum ?? old.enum)) yield `no longer accepts ${show(value)}`;
  for (const key of LOWER_BOUNDS) if (now[key] > (old[key] ?? -Infinity)) yield `has a narrower ${key}`;
  for (const key of UPPER_BOUNDS) if (now[key] < (old[key] ?? Infinity)) yield `has a narrower ${key}`;
  for (const rule of lacking(now.rules, old.rules)) yield `has the new rule ${rule}`;
  for (const name of lacking(now.required, old.required)) yield `now requires ${name}`;
  if (now.additionalProperties === false && old.additionalProperties !== false) {
    yield 'no longer accepts other fields';
  }
  if ('default' in old && show(now.default) !== show(old.default)) yield 'changed its default';
}

function* responseBreaks(old, now) {
  if (old.type && now.type !== old.type) yield `changed its type from ${old.type} to ${now.type}`;
  if (old.format && now.format !== old.format) yield `is no longer a ${old.format}`;
  if (now.nullable && !old.nullable) yield 'became nullable';
  if (old.enum && !now.enum) yield 'is no longer an enum';
  if (old.enum && now.enum) {
    for (const value of lacking(old.enum, now.enum)) yield `lost the value ${show(value)}`;
    for (const value of lacking(now.enum, old.enum)) yield `gained the value ${show(value)}`;
  }
  for (const name of lacking(old.required, now.required)) {
    if (name in now.properties) yield `no longer always has ${name}`;
  }
}

/** Returns the function that compares a schema of the old document with its successor in the new one. */
export function schemaComparison(oldDocument, newDocument) {
  /** The pairs that are being compared, so that a schema may contain itself. */
  const open = new Set<string>();

  function compareForms(old, now, side: Side, place: string): string[] {
    const own = side === 'request' ? requestBreaks(old, now) : responseBreaks(old, now);
    const breaks = [...own].map((text) => `${place} ${text}`);
    for (const [name, field] of Object.entries(old.properties)) {
      const successor = now.properties[name];
      if (successor) breaks.push(...compare(field, successor, side, `${place}.${name}`));
      else breaks.push(`${place}.${name} was removed`);
    }
    const inner = { items: '[]', additionalProperties: '.*', propertyNames: ' key' };
    for (const [key, suffix] of Object.entries(inner)) {
      const [before, after] = [old[key], now[key]].map((value) => (typeof value === 'object' ? value : {}));
      if (show(before) === '{}' && show(after) === '{}') continue;
      breaks.push(...compare(before, after, side, place + suffix));
    }
    return breaks;
  }

  function compareChoices(olds, nows, side: Side, place: string): string[] {
    if (olds.length === 1 && nows.length === 1) return compareForms(olds[0], nows[0], side, place);
    const fits = (old, now) => compareForms(old, now, side, place).length === 0;
    const lost = olds.filter((old) => !nows.some((now) => fits(old, now)));
    const gained = side === 'request' ? [] : nows.filter((now) => !olds.some((old) => fits(old, now)));
    return [
      ...lost.map((old) => `${place} lost or changed its form ${olds.indexOf(old) + 1}`),
      ...gained.map((now) => `${place} gained the form ${nows.indexOf(now) + 1}`),
    ];
  }

  function compare(old, now, side: Side, place: string): string[] {
    const pair = show([old, now]);
    if (open.has(pair)) return [];
    open.add(pair);
    const breaks = compareChoices(formsOf(old, oldDocument), formsOf(now, newDocument), side, place);
    open.delete(pair);
    return breaks;
  }

  return compare;
}
