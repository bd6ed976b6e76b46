import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import type { CameraFlag, CameraState, FleetRow } from '#contracts';

export const STATE_WORDS: Record<CameraState | CameraFlag, { label: string; color: string; hint: string }> = {
  stranded: { label: 'Half changed', color: 'red', hint: 'A failed deployment is not yet undone' },
  replaced: { label: 'Replaced', color: 'red', hint: 'Another device answers at its address' },
  denied: { label: 'Login refused', color: 'red', hint: 'Its password, certificate or key has changed' },
  offline: { label: 'Offline', color: 'red', hint: 'It does not answer' },
  drifted: { label: 'Drifted', color: 'orange', hint: 'Its files differ from what was deployed' },
  synced: { label: 'In sync', color: 'green', hint: 'It holds what was deployed' },
  online: { label: 'Online', color: 'blue', hint: 'It answers' },
  new: { label: 'New', color: 'gray', hint: 'It has not been contacted yet' },
  failing: { label: 'Failing', color: 'red', hint: 'Its last deployment did not succeed' },
  clock: { label: 'Wrong clock', color: 'yellow', hint: 'Its clock is over a minute off' },
};

export function StateBadge({ state }: { state: CameraState | CameraFlag }): ReactNode {
  const { label, color, hint } = STATE_WORDS[state];
  return (
    <Badge color={color} title={hint} flex="none">
      {label}
    </Badge>
  );
}

export function StateBadges({ camera }: { camera: Pick<FleetRow, 'state' | 'flags'> }): ReactNode {
  const isWell = ['synced', 'online'].includes(camera.state);
  const states = isWell && camera.flags.length > 0 ? camera.flags : [camera.state, ...camera.flags];
  return states.map((state) => <StateBadge key={state} state={state} />);
}
