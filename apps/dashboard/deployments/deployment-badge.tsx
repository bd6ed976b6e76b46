import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import type { DeploymentState } from '#contracts';

export const DEPLOYMENT_WORDS: Record<DeploymentState, { label: string; color: string }> = {
  queued: { label: 'Queued', color: 'gray' },
  inspecting: { label: 'Inspecting', color: 'blue' },
  staging: { label: 'Uploading', color: 'blue' },
  installing: { label: 'Installing', color: 'blue' },
  reloading: { label: 'Reloading', color: 'blue' },
  restoring: { label: 'Restoring', color: 'orange' },
  stranded: { label: 'Partly changed', color: 'red' },
  succeeded: { label: 'Succeeded', color: 'green' },
  refused: { label: 'Refused', color: 'red' },
  failed: { label: 'Failed', color: 'red' },
};

export function DeploymentBadge({ state }: { state: DeploymentState }): ReactNode {
  const { label, color } = DEPLOYMENT_WORDS[state];
  return (
    <Badge color={color} flex="none">
      {label}
    </Badge>
  );
}
