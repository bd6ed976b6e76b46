import { Tabs } from '@mantine/core';
import type { ReactNode } from 'react';
import { navigate } from 'wouter/use-browser-location';
import { useMay } from '../session/session.ts';
import { href, useSegments } from '../ui/address.ts';
import { NotFound } from '../ui/not-found.tsx';
import { Page } from '../ui/page.tsx';
import { Empty } from '../ui/states.tsx';
import { Account } from './account.tsx';
import { Audit } from './audit.tsx';
import { Retention } from './retention.tsx';
import { Tokens } from './tokens.tsx';
import { Users } from './users.tsx';
import { Webhooks } from './webhooks.tsx';

const TABS = [
  { name: 'users', label: 'Users', Content: Users, adminOnly: true },
  { name: 'tokens', label: 'Tokens', Content: Tokens, adminOnly: true },
  { name: 'webhooks', label: 'Webhooks', Content: Webhooks, adminOnly: true },
  { name: 'retention', label: 'Retention', Content: Retention, adminOnly: false },
  { name: 'audit', label: 'Audit trail', Content: Audit, adminOnly: true },
  { name: 'account', label: 'Your account', Content: Account, adminOnly: false },
];

export default function SettingsSection(): ReactNode {
  const isAdmin = useMay('admin');
  const asked = useSegments().slice(1).join('/') || (isAdmin ? 'users' : 'account');
  const tab = TABS.find(({ name }) => name === asked);
  const offered = TABS.filter(({ adminOnly }) => isAdmin || !adminOnly);
  if (!tab) return <NotFound />;
  return (
    <Page title="Settings">
      <Tabs value={asked} onChange={(name) => navigate(href(['settings', name ?? '']))} keepMounted={false}>
        <Tabs.List mb="sm">
          {offered.map(({ name, label }) => (
            <Tabs.Tab key={name} value={name}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {offered.map(({ name, Content }) => (
          <Tabs.Panel key={name} value={name}>
            <Content />
          </Tabs.Panel>
        ))}
      </Tabs>
      {!offered.includes(tab) && (
        <Empty title="Only admins can open this page" hint="An admin can change your role." />
      )}
    </Page>
  );
}
