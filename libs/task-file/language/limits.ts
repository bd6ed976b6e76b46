export const SUPPORTED_VERSION = '0102';
export const MAX_FILE_BYTES = 262_144;
/** Guide §7.2: past this sum of `maxprocess`, nothing runs. */
export const MAX_TOTAL_PROCESSES = 12;
/** Guide §8 names this sum instead. */
export const SAFE_TOTAL_PROCESSES = 10;
export const MAX_PROCESS_BYTES = 255;
export const MAX_PROCESS_WORDS = 12;
export const MAX_DURATION_BYTES = 63;
export const MAX_PRIORITY = 255;
/** Ids and delays fit a camera's 32-bit integer. */
export const MAX_NUMBER = 2_147_483_647;

/** `0101` from either `0101` or the `0.1.0.1` of `getversion`; null from anything else. */
export function normalizeVersion(version: string): string | null {
  return /^(\d{4}|\d(\.\d){3})$/.test(version.trim()) ? version.trim().replace(/\./g, '') : null;
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** Whether the camera's firmware keeps a task file of its own under this name. */
export function isReservedName(name: string): boolean {
  return /^(.*_task|User[1-3])\.xml$/i.test(baseName(name));
}
