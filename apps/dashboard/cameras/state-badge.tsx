import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import type { CameraFlag, CameraState, FleetRow } from '#contracts';
import { shownState } from '#contracts/camera-state';
import { outdatedText } from './wording.ts';

type Mark = CameraState | 'outdated' | CameraFlag;

export const STATE_WORDS: Record<Mark, { label: string; color: string; hint: string }> = {
  stranded: { label: 'Partly changed', color: 'red', hint: 'A failed deployment is not yet undone' },
  replaced: { label: 'Replaced', color: 'red', hint: 'Another device answers at its address' },
  denied: { label: 'Login refused', color: 'red', hint: 'Its password, certificate or key has changed' },
  offline: { label: 'Offline', color: 'red', hint: 'It does not answer' },
  drifted: { label: 'Drifted', color: 'orange', hint: 'Its files differ from what was deployed' },
  outdated: { label: 'Outdated', color: 'yellow', hint: 'Today’s values would give it other files' },
  synced: { label: 'In sync', color: 'green', hint: 'It holds what was deployed, and that is up to date' },
  online: { label: 'Online', color: 'blue', hint: 'It answers' },
  new: { label: 'New', color: 'gray', hint: 'It has not been contacted yet' },
  failing: { label: 'Failing', color: 'red', hint: 'Its last deployment did not succeed' },
  clock: { label: 'Wrong clock', color: 'yellow', hint: 'Its clock is over a minute off' },
};

type Marked = Pick<FleetRow, 'state' | 'outdated' | 'templates'> & Partial<Pick<FleetRow, 'flags'>>;

/** A camera that is offline or has drifted can be outdated too. One with any trouble is not called well. */
function marksOf(camera: Marked): Mark[] {
  const state = shownState(camera);
  const troubles: Mark[] = [
    ...(camera.outdated.length > 0 ? ['outdated' as const] : []),
    ...(camera.flags ?? []),
  ];
  const isWell = state === 'synced' || state === 'online';
  return isWell && troubles.length > 0 ? troubles : [...new Set([state, ...troubles])];
}

export function StateBadges({ camera }: { camera: Marked }): ReactNode {
  return marksOf(camera).map((mark) => {
    const { label, color, hint } = STATE_WORDS[mark];
    return (
      <Badge key={mark} color={color} title={mark === 'outdated' ? outdatedText(camera) : hint} flex="none">
        {label}
      </Badge>
    );
  });
}
