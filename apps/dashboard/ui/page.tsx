import { Anchor, Group, Paper, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'wouter';

interface PageProps {
  title: string;
  /** The list that this page belongs to. */
  parent?: { label: string; href: string };
  /** Beside the title, such as a state. */
  badges?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, parent, badges, actions, children }: PageProps): ReactNode {
  useDocumentTitle(`${title} · camfleet`);
  return (
    <Stack gap="sm">
      <Group justify="space-between" gap="xs" mih={30}>
        <Group gap="xs" miw={0}>
          {parent && (
            <>
              <Anchor component={Link} href={parent.href} size="xl">
                {parent.label}
              </Anchor>
              <Text c="dimmed" size="xl" aria-hidden>
                /
              </Text>
            </>
          )}
          <Title order={1} style={{ overflowWrap: 'anywhere' }}>
            {title}
          </Title>
          {badges}
        </Group>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Stack>
  );
}

interface PanelProps {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}

export function Panel({ title, actions, children }: PanelProps): ReactNode {
  return (
    <Paper component="section" aria-label={title} withBorder p="sm" miw={0}>
      <Group justify="space-between" gap="xs" mb="xs">
        <Title order={2}>{title}</Title>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Paper>
  );
}
