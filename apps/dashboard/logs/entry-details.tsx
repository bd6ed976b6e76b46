import { ActionIcon, Anchor, Code, Group, Stack, Table } from '@mantine/core';
import { ZoomIn, ZoomOut } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { LogEntry } from '#contracts';
import { href } from '../ui/address.ts';
import { Time } from '../ui/time.tsx';
import { formatNumber } from '../ui/wording.ts';
import { detailText } from './detail-text.ts';
import { printable } from './printable.ts';

/** Narrows the search to a field's value, or to everything else. */
export type TermHandler = (field: string, value: string, exclude: boolean) => void;

const PAGES: Record<string, string> = { camera: 'cameras', template: 'templates', rollout: 'rollouts' };

export function EntryDetails({ entry, onTerm }: { entry: LogEntry; onTerm?: TermHandler }): ReactNode {
  const { camera, level, tag, kind, source, template, file, event, run, exitCode, rollout } = entry;
  const fields = Object.entries({
    camera,
    level,
    tag,
    kind,
    source,
    template,
    file,
    event,
    run,
    exit: exitCode,
    rollout,
  });
  const row = (label: string, value: ReactNode, actions?: ReactNode): ReactNode => (
    <Table.Tr key={label}>
      <Table.Th scope="row" w={120} fw={400} c="dimmed">
        {label}
      </Table.Th>
      <Table.Td style={{ overflowWrap: 'anywhere' }}>{value}</Table.Td>
      <Table.Td w={72} py={0}>
        {actions}
      </Table.Td>
    </Table.Tr>
  );
  return (
    <Stack gap="sm">
      <Code block style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
        {printable(entry.message)}
      </Code>
      <Table>
        <Table.Tbody>
          {row('time', <Time value={entry.time} />)}
          {entry.deviceTime !== null && row('camera time', <Time value={entry.deviceTime} />)}
          {row('received', <Time value={entry.receivedAt} />)}
          {fields.map(([field, given]) => {
            const value = String(given ?? '');
            const page = PAGES[field];
            if (value === '') return null;
            return row(
              field,
              page === undefined ? (
                printable(value)
              ) : (
                <Anchor component={Link} href={href([page, value])} inherit>
                  {printable(value)}
                </Anchor>
              ),
              onTerm && (
                <Group gap={0} wrap="nowrap">
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Filter by this ${field}`}
                    title={`Filter by this ${field}`}
                    onClick={() => onTerm(field, value, false)}
                  >
                    <ZoomIn size={14} />
                  </ActionIcon>
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Exclude this ${field}`}
                    title={`Exclude this ${field}`}
                    onClick={() => onTerm(field, value, true)}
                  >
                    <ZoomOut size={14} />
                  </ActionIcon>
                </Group>
              ),
            );
          })}
          {entry.durationMs !== null && row('duration', `${formatNumber(entry.durationMs)} ms`)}
          {Object.entries(entry.detail ?? {}).map(([key, value]) =>
            row(`${printable(key)} `, printable(detailText(value))),
          )}
        </Table.Tbody>
      </Table>
    </Stack>
  );
}
