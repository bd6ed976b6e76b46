import { AppShell, Burger, Group, NavLink, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { Cctv, FileCode, FlaskConical, Gauge, Rocket, ScrollText, Settings } from 'lucide-react';
import { Suspense, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { Loading } from '../ui/states.tsx';
import { AccountMenu } from './account-menu.tsx';
import { ErrorBoundary } from './error-boundary.tsx';
import logo from './logo.svg';
import { Routes } from './routes.tsx';

const SECTIONS = [
  { path: '/', label: 'Overview', Icon: Gauge },
  { path: '/cameras', label: 'Cameras', Icon: Cctv },
  { path: '/templates', label: 'Templates', Icon: FileCode },
  { path: '/simulation', label: 'Simulation', Icon: FlaskConical },
  { path: '/rollouts', label: 'Rollouts', Icon: Rocket },
  { path: '/logs', label: 'Logs', Icon: ScrollText },
  { path: '/settings', label: 'Settings', Icon: Settings },
];

export function Shell(): ReactNode {
  const [location] = useLocation();
  const [opened, { toggle, close }] = useDisclosure();
  const section = `/${location.split('/')[1] ?? ''}`;
  return (
    <AppShell
      header={{ height: 44 }}
      navbar={{ width: 164, breakpoint: 'sm', collapsed: { mobile: !opened } }}
      padding="md"
      transitionDuration={0}
    >
      <a className="skip-link" href="#content">
        Skip to the content
      </a>
      <AppShell.Header>
        <Group h="100%" px="md" gap="xs" wrap="nowrap">
          <Burger opened={opened} onClick={toggle} hiddenFrom="sm" size="sm" aria-label="Sections" />
          <img src={logo} alt="" width={22} height={22} />
          <Text fw={700} size="lg" mr="auto">
            camfleet
          </Text>
          <AccountMenu />
        </Group>
      </AppShell.Header>
      <AppShell.Navbar p={8} aria-label="Sections" visibleFrom={opened ? undefined : 'sm'}>
        {SECTIONS.map(({ path, label, Icon }) => (
          <NavLink
            key={path}
            component={Link}
            href={path}
            label={label}
            leftSection={<Icon size={16} />}
            active={section === path}
            aria-current={section === path ? 'page' : undefined}
            onClick={close}
            bdrs="sm"
            py={6}
          />
        ))}
      </AppShell.Navbar>
      <AppShell.Main id="content" tabIndex={-1} style={{ outline: 'none' }}>
        <ErrorBoundary key={section}>
          <Suspense fallback={<Loading />}>
            <Routes />
          </Suspense>
        </ErrorBoundary>
      </AppShell.Main>
    </AppShell>
  );
}
