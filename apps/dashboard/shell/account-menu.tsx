import { ActionIcon, Button, Menu, useComputedColorScheme, useMantineColorScheme } from '@mantine/core';
import { Check, CircleUser, LogOut, Moon, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { switchSession, useSession } from '../session/session.ts';
import { BROWSER_ZONE, useTimeZone } from '../ui/time-zone.ts';

export function AccountMenu(): ReactNode {
  const { name, role } = useSession();
  const { setColorScheme } = useMantineColorScheme();
  const other = useComputedColorScheme() === 'dark' ? 'light' : 'dark';
  const [zone, setZone] = useTimeZone();
  const signOut = useAction(() => api.DELETE('/api/v1/session'), {
    readOnly: true,
    onSuccess: () => switchSession(null),
  });
  return (
    <>
      <ActionIcon
        variant="subtle"
        color="gray"
        aria-label={`Switch to the ${other} theme`}
        onClick={() => setColorScheme(other)}
      >
        {other === 'dark' ? <Moon size={16} /> : <Sun size={16} />}
      </ActionIcon>
      <Menu position="bottom-end" withInitialFocusPlaceholder={false}>
        <Menu.Target>
          <Button variant="subtle" color="gray" maw={200} leftSection={<CircleUser size={16} />}>
            {name}
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label>Signed in as {role}</Menu.Label>
          <Menu.Item component={Link} href="/settings/account">
            Your account
          </Menu.Item>
          {[...new Set([BROWSER_ZONE, 'UTC'])].map((choice) => (
            <Menu.Item
              key={choice}
              rightSection={choice === zone && <Check size={14} aria-label="selected" />}
              onClick={() => setZone(choice)}
            >
              Show times in {choice}
            </Menu.Item>
          ))}
          <Menu.Item rightSection={<LogOut size={14} />} onClick={() => signOut.mutate()}>
            Sign out
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
    </>
  );
}
