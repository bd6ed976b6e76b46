import type { ReactNode } from 'react';
import { useSegments } from '../ui/address.ts';
import { NotFound } from '../ui/not-found.tsx';
import { SavedSearches } from './saved-searches.tsx';
import { SearchPage } from './search-page.tsx';

export default function LogsSection(): ReactNode {
  const rest = useSegments().slice(1).join('/');
  if (rest === '') return <SearchPage />;
  return rest === 'saved' ? <SavedSearches /> : <NotFound />;
}
