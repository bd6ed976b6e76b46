import type { CameraOptions } from './options.ts';
import { startVirtualCamera, type VirtualCamera } from './virtual-camera.ts';

type SharedOptions = Omit<CameraOptions, 'index' | 'name' | 'serial' | 'httpPort' | 'ftpPort' | 'folder'>;

export interface FleetOptions extends SharedOptions {
  count: number;
  /** How many of them, from the first, are edge cameras. */
  edge?: number;
  /** The index of the first, so that several fleets can make one. */
  firstIndex?: number;
  /** Fixes the ports: two in a row for each camera from here, HTTP first. */
  basePort?: number;
  /** Gives each camera an address of its own from 127.1.0.1, where the system routes them (Linux does). */
  ownAddresses?: boolean;
  /** What sets one camera apart. */
  each?: (index: number) => CameraOptions | undefined;
}

export interface Fleet {
  cameras: VirtualCamera[];
  stop(): Promise<void>;
}

const HOSTS_IN_A_SUBNET = 250;

function addressOf(index: number): string {
  const subnet = Math.floor(index / HOSTS_IN_A_SUBNET);
  return `127.${1 + (subnet >> 8)}.${subnet & 0xff}.${(index % HOSTS_IN_A_SUBNET) + 1}`;
}

/** Starts all of the cameras, or none. */
export async function startFleet(options: FleetOptions): Promise<Fleet> {
  const { count, edge = 0, firstIndex = 0, basePort, ownAddresses, each, ...shared } = options;
  const cameras: VirtualCamera[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all(cameras.map((camera) => camera.stop()));
  };
  try {
    for (let place = 0; place < count; place++) {
      const index = firstIndex + place;
      const httpPort = basePort === undefined ? undefined : basePort + (ownAddresses ? 0 : 2 * place);
      const camera = await startVirtualCamera({
        ...shared,
        index,
        ...(place < edge ? { runner: 'edge' } : {}),
        ...(ownAddresses ? { host: addressOf(index) } : {}),
        ...(httpPort === undefined ? {} : { httpPort, ftpPort: httpPort + 1 }),
        ...each?.(index),
      });
      cameras.push(camera);
    }
  } catch (error) {
    await stop();
    throw error;
  }
  return { cameras, stop };
}
