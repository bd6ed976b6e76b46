import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { href } from '../../ui/address.ts';
import { LinkButton } from '../../ui/link-button.tsx';
import { CameraButton } from './camera-button.tsx';
import { useCamera } from './camera-queries.ts';
import { actionsFor, fixFor } from './fixes.ts';

/** The controls that fix a failed deployment, for use outside the camera's own page. */
export function FixButtons({ name, cause }: { name: string; cause: string | null }): ReactNode {
  const { data: camera } = useCamera(name);
  const [tab, label] = fixFor(cause)?.tab ?? [];
  if (!camera) return null;
  return (
    <Group gap="xs">
      {tab !== undefined && <LinkButton to={href(['cameras', name], { tab })}>{label}</LinkButton>}
      {actionsFor(cause, camera).map((action) => (
        <CameraButton key={action} camera={camera} action={action} />
      ))}
    </Group>
  );
}
