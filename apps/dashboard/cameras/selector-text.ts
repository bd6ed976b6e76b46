import type { FleetSummary } from '#contracts';

const BUILT_IN = /^(name|model|firmware|serial|runner|delivery|host|template|state)$|^label\./;

/** The term that selects just this value. */
export function term({ key, isLabel }: { key: string; isLabel: boolean }, value: string): string {
  return `${isLabel && BUILT_IN.test(key) ? 'label.' : ''}${key}=${value.replace(/[\\,*]|^=/g, '\\$&')}`;
}

/** Splits at each comma that has no backslash before it. The last term may be empty. */
export function termsOf(selector: string): string[] {
  const terms = [''];
  for (const piece of selector.match(/\\.?|./gs) ?? []) {
    terms.push(piece === ',' ? '' : `${terms.pop() ?? ''}${piece}`);
  }
  return terms.map((each) => each.trim());
}

export function withTerm(selector: string, added: string): string {
  return [...new Set([...termsOf(selector), added])].filter(Boolean).join(',');
}

export interface Suggestion {
  /** The whole selector, with its last term completed. */
  value: string;
  term: string;
  count: number;
}

export function suggestions(selector: string, { facets, states, outdated }: FleetSummary): Suggestion[] {
  const earlier = termsOf(selector);
  const typed = earlier.pop() ?? '';
  const negated = typed.includes('!=');
  const state = {
    key: 'state',
    isLabel: false,
    values: Object.entries({ ...states, outdated }).map(([value, count]) => ({ value, count })),
  };
  return [...facets, state]
    .flatMap((facet) =>
      facet.values
        .filter(({ count }) => count > 0)
        .slice(0, typed === '' ? 6 : undefined)
        .map(({ value, count }) => ({ term: term(facet, value).replace('=', negated ? '!=' : '='), count })),
    )
    .filter(({ term }) => term !== typed && !earlier.includes(term))
    .filter(({ term }) => term.toLowerCase().includes(typed.toLowerCase()))
    .slice(0, 40)
    .map((found) => ({ ...found, value: [...earlier, found.term].join(',') }));
}
