import type { ReactNode } from 'react';
import { useSegments } from '../ui/address.ts';
import { NotFound } from '../ui/not-found.tsx';
import { TemplateListPage } from './list-page.tsx';
import { TemplatePage } from './template-page.tsx';

export default function Templates(): ReactNode {
  const [, name, more] = useSegments();
  if (more !== undefined) return <NotFound />;
  return name === undefined ? <TemplateListPage /> : <TemplatePage key={name} name={name} />;
}
