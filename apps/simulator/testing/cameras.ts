import { onTestFinished } from 'vitest';
import { CameraClient, type CameraAccess, type CameraClientOptions } from '#camera-client';
import { startVirtualCamera, type CameraOptions } from '../index.ts';

/** A client that is closed when the test ends. */
export function clientOf(access: CameraAccess, options?: CameraClientOptions) {
  const client = new CameraClient(access, { timeoutMs: 60_000, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** A virtual camera and a client of it, both gone when the test ends. */
export async function cameraWithClient(options?: CameraOptions) {
  const camera = await startVirtualCamera(options);
  onTestFinished(() => camera.stop());
  return { camera, client: clientOf(camera.access) };
}

/** A task file that runs these processes when input 0 of that type is triggered. */
export function taskFile(processes: string[], { type = 'di', maxProcess = 1, version = '0101' } = {}) {
  const status = type === 'boot' ? 'trigger' : 'normal~trigger';
  return `<?xml version="1.0" encoding="ISO-8859-1"?>
<eventmgr version="${version}">
  <maxprocess>${maxProcess}</maxprocess>
  <${type} condition="0"><status id="0">${status}</status></${type}>
  <event id="1">
    <condition>c0</condition>
    <delay>0</delay>
    ${processes.map((process) => `<process>${process}</process>`).join('')}
    <priority>10</priority>
  </event>
</eventmgr>
`;
}
