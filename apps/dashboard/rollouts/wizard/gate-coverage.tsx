import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { SignCoverage } from '#contracts';
import { Listing } from '../../ui/listing.tsx';
import { Panel } from '../../ui/page.tsx';
import { formatNumber } from '../../ui/wording.ts';

const CHECKS: { key: keyof SignCoverage; label: string; needs: string }[] = [
  { key: 'cameras', label: 'Reachability and files', needs: 'Nothing: the gate connects to the camera' },
  { key: 'restarts', label: 'Restarts', needs: 'A log that camfleet collects' },
  { key: 'errors', label: 'Errors', needs: 'A log with levels, or the agent' },
  { key: 'failedProcesses', label: 'Failed processes', needs: 'The agent' },
  { key: 'firings', label: 'Firings', needs: 'The agent, and the template before and after' },
];

export function GateCoverage({ signs }: { signs: SignCoverage }): ReactNode {
  return (
    <Panel title="What the health gate can check">
      <Listing
        label="Health checks"
        items={CHECKS}
        keyOf={({ key }) => key}
        columns={{
          Check: ({ label }) => label,
          Cameras: ({ key }) => (
            <Text span inherit c={signs[key] < signs.cameras ? 'orange' : undefined}>
              {formatNumber(signs[key])} of {formatNumber(signs.cameras)}
            </Text>
          ),
          Requires: ({ needs }) => needs,
        }}
      />
    </Panel>
  );
}
