import type { CameraAccess } from '#camera-client';
import { Prisma, type Camera } from '../platform/index.ts';

export interface DeliveryMethod {
  /** The driver that reaches such a camera. */
  driver: 'cgi' | 'mqtt';
  /** The camera's agent connects to us, perhaps from behind NAT, and tells when it comes and goes. */
  callsIn: boolean;
  /** How its file server is reached. Installing the agent needs one even where deployments do not. */
  fileProtocol: CameraAccess['delivery'];
  usualPort: number;
}

/** What each value of a camera's `delivery` means. Other code asks this table, and never compares the value. */
export const DELIVERY_METHODS: Record<Camera['delivery'], DeliveryMethod> = {
  ftp: { driver: 'cgi', callsIn: false, fileProtocol: 'ftp', usualPort: 21 },
  ftps: { driver: 'cgi', callsIn: false, fileProtocol: 'ftps', usualPort: 21 },
  sftp: { driver: 'cgi', callsIn: false, fileProtocol: 'sftp', usualPort: 22 },
  mqtt: { driver: 'mqtt', callsIn: true, fileProtocol: 'ftp', usualPort: 21 },
};

export function callsIn({ delivery }: Pick<Camera, 'delivery'>): boolean {
  return DELIVERY_METHODS[delivery].callsIn;
}

export function fileProtocolOf({ delivery }: Pick<Camera, 'delivery'>): CameraAccess['delivery'] {
  return DELIVERY_METHODS[delivery].fileProtocol;
}

const CALLING_IN = Object.entries(DELIVERY_METHODS).flatMap(([name, method]) => (method.callsIn ? name : []));

/** `callsIn`, for the camera `c` of a statement. */
export const CALLS_IN = Prisma.sql`c.delivery::text = ANY(${CALLING_IN}::text[])`;
