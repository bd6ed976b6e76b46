import { lazy, type ComponentType, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { NotFound } from '../ui/not-found.tsx';

/** By the first segment of the address. Each loads on demand, and routes the rest of the address itself. */
const SECTIONS = new Map<string, ComponentType>([
  ['', lazy(() => import('../overview/overview.tsx'))],
  ['cameras', lazy(() => import('../cameras/section.tsx'))],

  ['templates', lazy(() => import('../templates/section.tsx'))],
  ['simulation', lazy(() => import('../simulation/section.tsx'))],

  ['rollouts', lazy(() => import('../rollouts/rollouts-section.tsx'))],
  ['logs', lazy(() => import('../logs/logs-section.tsx'))],
  ['settings', lazy(() => import('../settings/settings-section.tsx'))],
]);

export function Routes(): ReactNode {
  const [location] = useLocation();
  const Section = SECTIONS.get(location.split('/')[1] ?? '') ?? NotFound;
  return <Section />;
}
