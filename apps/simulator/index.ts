export { cameraList } from './camera-list.ts';
export type { CameraFolder, FileEntry } from './device/disk.ts';
export { startFleet, type Fleet, type FleetOptions } from './fleet.ts';
export type { CameraCommand, CameraOptions, Fault, FaultHook } from './options.ts';
export { isQuirk, QUIRKS, type Quirk } from './quirks.ts';
export { startVirtualCamera, type VirtualCamera } from './virtual-camera.ts';
