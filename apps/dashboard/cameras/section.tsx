import type { ReactNode } from 'react';
import { useSegments } from '../ui/address.ts';
import { NotFound } from '../ui/not-found.tsx';
import { CameraListPage } from './list/list-page.tsx';
import { CameraPage } from './one/camera-page.tsx';

export default function Cameras(): ReactNode {
  const [, name, ...rest] = useSegments();
  if (rest.length > 0) return <NotFound />;
  return name === undefined ? <CameraListPage /> : <CameraPage key={name} name={name} />;
}
