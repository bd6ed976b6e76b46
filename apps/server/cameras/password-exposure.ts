import type { Actor } from '../access/index.ts';
import { Problem } from '../platform/index.ts';
import type { Settings } from './camera-settings.ts';
import { fileProtocolOf } from './delivery-methods.ts';

export type ExposingSetting = Exclude<keyof Settings, 'labels'>;

const isEncrypted = (settings: Settings): boolean => fileProtocolOf(settings) !== 'ftp';

/** The changed settings by which the password would reach another listener, or travel with less protection. */
export function exposingSettings(before: Settings, after: Settings): ExposingSetting[] {
  const exposes: [ExposingSetting, boolean][] = [
    ['host', before.host !== after.host],
    ['https', before.https && !after.https],
    ['legacyTls', !before.legacyTls && after.legacyTls],
    // FTPS and SFTP have a pin each, so a move between them trusts whatever answers first.
    ['delivery', isEncrypted(before) && before.delivery !== after.delivery],
    ['httpPort', before.httpPort !== after.httpPort],
    ['ftpPort', before.ftpPort !== after.ftpPort],
    ['agentPort', after.agentPort !== null && before.agentPort !== after.agentPort],
  ];
  return exposes.flatMap(([setting, does]) => (does ? setting : []));
}

export const EXPOSURE =
  'would send the stored password to another address, or with less protection. ' +
  'Enter the password again with the change, or ask an admin to allow it';

/** Whether it is confirmed that stored passwords may follow their cameras. */
export function isConfirmed({ role }: Actor, sendPassword: boolean | undefined): boolean {
  if (sendPassword && role !== 'admin') {
    throw new Problem(
      403,
      'Only an admin may have a stored password sent to another address. Enter the password again with the change.',
    );
  }
  return sendPassword ?? false;
}
