import { defaultOperators, Liquid, Tag, type FilterImplOptions } from 'liquidjs';
import { SecretReference } from './secret-reference.ts';

type Filter = Extract<FilterImplOptions, (...values: never[]) => unknown>;

const FILE_TAGS = ['include', 'render', 'layout', 'block'];

/**
 * Left out: filters that read the clock or throw dice, since a file must render the same every time or it would
 * count as drift, and those that nest arrays, whose cost the limits do not see.
 */
const FILTERS = `abs at_least at_most ceil divided_by floor minus modulo plus round times
  append capitalize downcase lstrip prepend remove remove_first remove_last replace replace_first replace_last
  rstrip size slice slugify split strip strip_newlines truncate truncatewords upcase
  first join last reverse sort uniq base64_encode default url_encode`.split(/\s+/);

/** Every value is escaped for its place afterwards, so these have nothing left to do. */
const ESCAPING_FILTERS = ['raw', 'escape', 'escape_once', 'xml_escape'];

function guarded(name: string, filter: Filter): Filter {
  return function (this: ThisParameterType<Filter>, value: unknown, ...rest: unknown[]): unknown {
    const secret = [value, ...rest].find((argument) => argument instanceof SecretReference);
    if (!secret || name === 'default') return filter.call(this, value, ...rest);
    if (name === 'url_encode' && !secret.urlEncoded) return new SecretReference(secret.key, true);
    throw secret.misuse();
  };
}

function createDialect(): Liquid {
  const liquid = new Liquid({
    strictFilters: true,
    strictVariables: true,
    lenientIf: true,
    ownPropertyOnly: true,
    // An empty set of named templates takes the place of the file system.
    templates: {},
    operators: {
      ...defaultOperators,
      contains: (whole: unknown, part: unknown) => {
        for (const side of [whole, part]) if (side instanceof SecretReference) throw side.misuse();
        return typeof whole === 'string'
          ? whole.includes(String(part))
          : Array.isArray(whole) && whole.includes(part);
      },
    },
  });

  for (const [name, filter] of Object.entries(liquid.filters)) {
    const handler = typeof filter === 'function' ? filter : filter.handler;
    if (FILTERS.includes(name)) liquid.registerFilter(name, guarded(name, handler));
    else liquid.unregisterFilter(name);
  }
  for (const name of ESCAPING_FILTERS) liquid.registerFilter(name, (value: unknown) => value);

  class Unavailable extends Tag {
    constructor(...parts: ConstructorParameters<typeof Tag>) {
      super(...parts);
      const reason = FILE_TAGS.includes(this.name) ? ': a template reads no other file' : '';
      throw new Error(`{% ${this.name} %} is not available${reason}`);
    }

    render(): undefined {
      return undefined;
    }
  }
  for (const name of [...FILE_TAGS, 'tablerow']) liquid.registerTag(name, Unavailable);
  return liquid;
}

/** The part of Liquid that templates may use. */
export const dialect = createDialect();
