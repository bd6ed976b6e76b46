import { useCallback } from 'react';
import { navigate, useLocationProperty } from 'wouter/use-browser-location';

type Values = Record<string, string | number | null | undefined>;

function withValues(search: string, values: Values): string {
  const parameters = new URLSearchParams(search);
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined || value === null || value === '') parameters.delete(key);
    else parameters.set(key, String(value));
  }
  return parameters.size > 0 ? `?${parameters.toString()}` : '';
}

/** A link in which every name stays one segment: `href(['cameras', name], { tab: 'log' })`. */
export function href(segments: readonly (string | number)[], values: Values = {}): string {
  return `/${segments.map(encodeURIComponent).join('/')}${withValues('', values)}`;
}

/** The address's segments, decoded once: a name may hold `/` or `%`, which wouter's patterns mangle. */
export function useSegments(): string[] {
  return useLocationProperty(() => location.pathname)
    .split('/')
    .filter(Boolean)
    .map((segment) => {
      try {
        return decodeURIComponent(segment);
      } catch {
        return segment;
      }
    });
}

/** The page's filters, which live in the address. Typing should `replace`, so that Back skips it. */
export function useFilters(): [URLSearchParams, (values: Values, options?: { replace?: boolean }) => void] {
  const search = useLocationProperty(() => location.search);
  const change = useCallback((values: Values, options?: { replace?: boolean }) => {
    navigate(location.pathname + withValues(location.search, values), options);
  }, []);
  return [new URLSearchParams(search), change];
}
