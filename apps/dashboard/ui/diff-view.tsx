import { Badge, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import classes from './code.module.css';

interface FileDiff {
  path: string;
  /** A unified diff, as the API gives it. */
  diff: string;
}

/** The changes to each file, or `empty` if there are none. */
export function DiffView(props: { files: readonly FileDiff[]; empty?: string }): ReactNode {
  const changed = props.files.filter(({ diff }) => diff !== '');
  if (changed.length === 0) {
    return (
      <Text size="xs" c="dimmed">
        {props.empty ?? 'No differences.'}
      </Text>
    );
  }
  return (
    <Stack gap="sm">
      {changed.map((file) => (
        <OneDiff key={file.path} {...file} />
      ))}
    </Stack>
  );
}

function OneDiff({ path, diff }: FileDiff): ReactNode {
  const [header = '', before, after] = /^--- (.*)\n\+\+\+ (.*)\n/.exec(diff) ?? [];
  const lines = diff.slice(header.length).replace(/\n$/, '').split('\n');
  const count = (sign: string): number => lines.filter((line) => line.startsWith(sign)).length;
  return (
    <Stack gap={4}>
      <Group gap="xs">
        <Text size="xs" fw={600} style={{ overflowWrap: 'anywhere' }}>
          {path}
        </Text>
        {before === '/dev/null' && <Badge color="green">New file</Badge>}
        {after === '/dev/null' && <Badge color="red">Removed</Badge>}
        {count('@') > 0 && (
          <Text size="xs" c="dimmed">
            +{count('+')} −{count('-')}
          </Text>
        )}
      </Group>
      <pre
        className={classes.block}
        style={{ maxHeight: 480 }}
        tabIndex={0}
        role="group"
        aria-label={`Changes to ${path}`}
      >
        {lines.map((line, index) => (
          <span key={index} className={classes.line} data-sign={line[0]}>
            {line.replace(/^@@ -\S+ \+(\d+).*/, (_, at: string) => `From line ${Math.max(1, Number(at))}`)}
          </span>
        ))}
      </pre>
    </Stack>
  );
}
