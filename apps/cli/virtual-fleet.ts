import type { IssuedAgentConfig } from '#contracts';
import type { VirtualCamera } from '../simulator/index.ts';
import { route, type Api } from './api.ts';

/** Adds virtual cameras to a server's inventory, and connects those with an agent to its broker. */
export async function enrolVirtualCameras(api: Api, cameras: readonly VirtualCamera[]): Promise<void> {
  const { cameraList } = await import('../simulator/index.ts');
  await api.post('cameras/import', { content: Buffer.from(cameraList(cameras)).toString('base64') });
  for (const camera of cameras.filter(({ runner }) => runner === 'edge')) {
    const { config } = await api.post<IssuedAgentConfig>(route`cameras/${camera.name}/agent-config`);
    await camera.installAgent(config);
  }
}
