import type { CameraView } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { counted } from '../../ui/wording.ts';
import { REPAIR_WORDS } from '../wording.ts';
import { cameraParams } from './camera-queries.ts';

export interface CameraAction {
  label: string;
  submit?: string;
  destructive?: boolean;
  /** Asked first, where the action changes the camera or what is trusted of it. */
  question?: (camera: CameraView) => string;
  /** Resolves with what to announce. */
  run: (name: string) => Promise<string>;
}

async function repair(name: string, asDeployed: 'true' | 'false'): Promise<string> {
  await api.POST('/api/v1/cameras/{name}/repair', { params: { path: { name }, query: { asDeployed } } });
  return 'Repair started.';
}

/** What one request does to a camera. */
export const CAMERA_ACTIONS = {
  probe: {
    label: 'Check now',
    async run(name) {
      const { reachError } = await reply(api.POST('/api/v1/cameras/{name}/probe', cameraParams(name)));
      if (reachError !== null) throw new Error(reachError);
      return 'The camera is online.';
    },
  },
  check: {
    label: 'Check for drift',
    async run(name) {
      const { drift } = await reply(api.POST('/api/v1/cameras/{name}/drift-check', cameraParams(name)));
      return drift.length === 0 ? 'No drift found.' : `Found ${counted(drift.length, 'difference')}.`;
    },
  },
  repair: {
    label: 'Repair as deployed',
    submit: 'Repair 1 camera',
    question: () => `${REPAIR_WORDS.asDeployed} ${REPAIR_WORDS.loss}`,
    run: (name) => repair(name, 'true'),
  },
  'repair-today': {
    label: 'Repair with current values',
    submit: 'Deploy current values to 1 camera',
    question: () => `${REPAIR_WORDS.today} ${REPAIR_WORDS.loss}`,
    run: (name) => repair(name, 'false'),
  },
  abandon: {
    label: 'Abandon deployment',
    submit: 'Abandon deployment',
    destructive: true,
    question: ({ name }) =>
      `camfleet stops trying to restore the previous files on ${name}. The camera may keep a mix of old and new files, and may run either. It can then get deployments again, but it is not repaired automatically: repair it when it works again. Do this only if waiting cannot help.`,
    run: (name) =>
      api
        .POST('/api/v1/cameras/{name}/abandon', cameraParams(name))
        .then(() => 'The deployment was abandoned.'),
  },
  accept: {
    label: 'Accept new device',
    question: ({ serial, unexpectedSerial }) =>
      `The new device (serial number ${unexpectedSerial ?? 'unknown'}) replaces the old one (${serial ?? 'unknown'}), and will get its templates and secrets. Repair it afterwards to deploy them.`,
    run: (name) =>
      api
        .POST('/api/v1/cameras/{name}/accept', cameraParams(name))
        .then(() => 'The new device was accepted.'),
  },
  trust: {
    label: 'Trust new certificate or key',
    question: () =>
      'camfleet will trust the certificate or key of the device that is now at this address, and send it the password. Do this only if you know why it changed.',
    run: (name) =>
      api
        .POST('/api/v1/cameras/{name}/trust', cameraParams(name))
        .then(() => 'The old certificate and key were removed.'),
  },
  'enable-ftp': {
    label: 'Enable FTP',
    question: () => 'This enables the camera’s FTP server. FTP sends the password unencrypted.',
    run: (name) =>
      api.POST('/api/v1/cameras/{name}/enable-ftp', cameraParams(name)).then(() => 'FTP is enabled.'),
  },
} satisfies Record<string, CameraAction>;
