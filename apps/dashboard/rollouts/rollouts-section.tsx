import type { ReactNode } from 'react';
import { useMay } from '../session/session.ts';
import { useSegments } from '../ui/address.ts';
import { NotFound } from '../ui/not-found.tsx';
import { Page } from '../ui/page.tsx';
import { Empty } from '../ui/states.tsx';
import { RolloutList } from './rollout-list.tsx';
import { RolloutPage } from './rollout-page.tsx';
import { Wizard } from './wizard/wizard.tsx';

export default function RolloutsSection(): ReactNode {
  const rest = useSegments().slice(1).join('/');
  const mayStart = useMay('operator');
  if (rest === '') return <RolloutList />;
  if (/^[1-9]\d{0,8}$/.test(rest)) return <RolloutPage key={rest} id={Number(rest)} />;
  if (rest !== 'new') return <NotFound />;
  if (mayStart) return <Wizard />;
  return (
    <Page title="New rollout" parent={{ label: 'Rollouts', href: '/rollouts' }}>
      <Empty title="Only operators and admins start rollouts" hint="An admin can change your role." />
    </Page>
  );
}
