import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import type { CameraStatus } from '#contracts';
import { STATUS_LABELS } from './status.ts';

export function StatusBadge({ status }: { status: CameraStatus }): ReactNode {
  const { label, color, hint } = STATUS_LABELS[status];
  return (
    <Badge color={color} title={hint} flex="none">
      {label}
    </Badge>
  );
}
