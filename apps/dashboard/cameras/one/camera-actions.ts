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
  return 'The repair has begun.';
}

/** What one request does to a camera. */
export const CAMERA_ACTIONS = {
  probe: {
    label: 'Check now',
    async run(name) {
      const { reachError } = await reply(api.POST('/api/v1/cameras/{name}/probe', cameraParams(name)));
      if (reachError !== null) throw new Error(reachError);
      return 'The camera answers.';
    },
  },
  check: {
    label: 'Check drift',
    async run(name) {
      const { drift } = await reply(api.POST('/api/v1/cameras/{name}/drift-check', cameraParams(name)));
      return drift.length === 0
        ? 'Its files are as deployed.'
        : `Found ${counted(drift.length, 'difference')}.`;
    },
  },
  repair: {
    label: 'Repair as deployed',
    submit: 'Repair 1 camera',
    question: () => `${REPAIR_WORDS.asDeployed} ${REPAIR_WORDS.loss}`,
    run: (name) => repair(name, 'true'),
  },
  'repair-today': {
    label: 'Repair with today’s values',
    submit: 'Deploy today’s values to 1 camera',
    question: () => `${REPAIR_WORDS.today} ${REPAIR_WORDS.loss}`,
    run: (name) => repair(name, 'false'),
  },
  abandon: {
    label: 'Abandon',
    submit: 'Abandon the deployment',
    destructive: true,
    question: ({ name }) =>
      `camfleet stops trying to put the previous files back on ${name}. The camera may keep a mix of old and new files, and may run either. It can then get deployments again, but it is not repaired automatically: repair it when it works again. Do this only if waiting cannot help.`,
    run: (name) =>
      api
        .POST('/api/v1/cameras/{name}/abandon', cameraParams(name))
        .then(() => 'The deployment was abandoned.'),
  },
  accept: {
    label: 'Accept the new device',
    question: ({ serial, unexpectedSerial }) =>
      `The device with the serial ${unexpectedSerial ?? 'that now answers'} takes the place of ${serial ?? 'the old one'}, and will get its templates and secrets. Repair it afterwards to deploy them.`,
    run: (name) =>
      api
        .POST('/api/v1/cameras/{name}/accept', cameraParams(name))
        .then(() => 'The new device was accepted.'),
  },
  trust: {
    label: 'Trust the new certificate or key',
    question: () =>
      'Whatever certificate or key is now shown at this address is trusted, and gets the password. Do this only if you know why it changed.',
    run: (name) =>
      api
        .POST('/api/v1/cameras/{name}/trust', cameraParams(name))
        .then(() => 'The old certificate and key are forgotten.'),
  },
  'enable-ftp': {
    label: 'Switch FTP on',
    question: () => 'The camera’s FTP server is switched on. FTP sends the password unencrypted.',
    run: (name) => api.POST('/api/v1/cameras/{name}/enable-ftp', cameraParams(name)).then(() => 'FTP is on.'),
  },
} satisfies Record<string, CameraAction>;
