import { Badge, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';

interface ShownFinding {
  severity: 'error' | 'warning';
  message: string;
  cure?: string | null | undefined;
  path?: string | null | undefined;
  line?: number | null | undefined;
}

interface FindingsProps<Finding> {
  findings: readonly Finding[];
  /** Controls beside a finding, such as its fix. */
  actions?: (finding: Finding) => ReactNode;
}

/** The checker's findings, errors first. Shows nothing if there are none. */
export function Findings<Finding extends ShownFinding>(props: FindingsProps<Finding>): ReactNode {
  const { findings, actions } = props;
  if (findings.length === 0) return null;
  const sorted = findings.toSorted((a, b) => a.severity.localeCompare(b.severity));
  return (
    <Stack component="ul" aria-label="Findings" gap={6} m={0} p={0}>
      {sorted.map((finding, index) => (
        <Group component="li" key={index} gap="xs" align="flex-start">
          <Badge color={finding.severity === 'error' ? 'red' : 'yellow'} w={68} px={0} mt={1}>
            {finding.severity === 'error' ? 'Error' : 'Warning'}
          </Badge>
          <Text size="xs" flex="1 1 200px" miw={0} style={{ overflowWrap: 'anywhere' }}>
            {finding.message}{' '}
            <Text span inherit c="dimmed">
              {finding.cure} {placeOf(finding)}
            </Text>
          </Text>
          {actions?.(finding)}
        </Group>
      ))}
    </Stack>
  );
}

function placeOf({ path, line }: ShownFinding): string {
  const place = [path, line && `line ${line}`].filter(Boolean).join(', ');
  return place && `(${place})`;
}
