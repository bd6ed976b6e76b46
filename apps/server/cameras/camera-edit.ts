import { isDeepStrictEqual } from 'node:util';
import type { Pins } from '#camera-client';
import type { CameraChange, NewCamera } from '#contracts';
import { DEFAULTS, SETTINGS, type Settings } from './camera-settings.ts';
import { DELIVERY_METHODS } from './delivery-methods.ts';
import { exposingSettings, type ExposingSetting } from './password-exposure.ts';

export type Field = keyof Settings | 'password';

/** After a change to one of these, the last contact says nothing about the next. */
const PROBED_WITH: readonly Field[] = [
  'host',
  'httpPort',
  'https',
  'legacyTls',
  'username',
  'password',
  'runner',
  'delivery',
  'agentPort',
  'timeZone',
];

export function usualHttpPort({ https }: Pick<Settings, 'https'>): number {
  return https ? 443 : 80;
}

function usualFilePort({ delivery }: Settings): number {
  return DELIVERY_METHODS[delivery].usualPort;
}

/** A port that was its protocol's usual one follows a change of protocol, unless it is given too. */
function changed(before: Settings, change: CameraChange): Settings {
  const given = SETTINGS.filter((field) => change[field] !== undefined);
  const after: Settings = { ...before, ...Object.fromEntries(given.map((field) => [field, change[field]])) };
  if (!change.httpPort && before.httpPort === usualHttpPort(before)) after.httpPort = usualHttpPort(after);
  if (!change.ftpPort && before.ftpPort === usualFilePort(before)) after.ftpPort = usualFilePort(after);
  const labels = Object.entries({ ...before.labels, ...change.labels });
  after.labels = Object.fromEntries(labels.filter((label): label is [string, string] => label[1] !== null));
  return after;
}

export function newSettings(camera: NewCamera): Settings {
  return changed(DEFAULTS, camera);
}

export interface Edit {
  settings: Settings;
  /** The fields whose values differ. */
  fields: Field[];
  /** The new password, if it is another. */
  password: string | undefined;
  /** The settings by which the stored password would go somewhere new, though the change does not show it. */
  exposing: ExposingSetting[];
  /** The pins that no longer apply. */
  stalePins: (keyof Pins)[];
  enrolAgain: boolean;
}

export function planEdit(before: Settings, oldPassword: () => string, change: CameraChange): Edit {
  const settings = changed(before, change);
  const password =
    change.password !== undefined && change.password !== oldPassword() ? change.password : undefined;
  const fields: Field[] = SETTINGS.filter((field) => !isDeepStrictEqual(before[field], settings[field]));
  if (password !== undefined) fields.push('password');

  const stalePins: Edit['stalePins'] = [];
  if (fields.includes('host') || fields.includes('httpPort')) stalePins.push('https');
  if (fields.includes('host') || fields.includes('ftpPort')) stalePins.push('ftps', 'sftp');
  const enrolAgain = fields.some((field) => PROBED_WITH.includes(field));
  const moved = change.password === undefined ? exposingSettings(before, settings) : [];
  const exposing = moved.length > 0 && oldPassword() !== '' ? moved : [];
  return { settings, fields, password, exposing, stalePins, enrolAgain };
}
