import type { BulkLabels, NewRollout, Rollout, VariableChange } from '#contracts';
import type { VirtualCamera } from '../../../simulator/index.ts';
import type { Api } from '../../api.ts';
import { waitForRollout } from '../rollout/waiting.ts';
import { pushStarter } from './templates.ts';

const AREAS = ['gate', 'warehouse', 'parking'];
const ALARM = 'after-hours-alarm';
const LAPSE = 'time-lapse';

async function rollOut(api: Api, rollout: NewRollout): Promise<void> {
  await waitForRollout(api, (await api.post<Rollout>('rollouts', rollout)).id, false);
}

async function setVariables(
  api: Api,
  owner: Partial<Pick<VariableChange, 'camera' | 'label' | 'secret'>>,
  values: Record<string, string>,
): Promise<void> {
  const set = Object.entries(values).map(([key, value]) => ({ key, value }));
  await api.json('PATCH', 'variables', { ...owner, set });
}

async function alarms(api: Api, cameras: readonly VirtualCamera[]): Promise<void> {
  await pushStarter(api, ALARM, 'Sound the siren outside opening hours');
  await setVariables(api, { label: 'site=oslo' }, { opens_at: '06:30:00', closes_at: '17:00:00' });
  await setVariables(api, { label: 'site=lisbon' }, { open_days: '1-6', closes_at: '20:00:00' });
  await setVariables(api, { camera: cameras[0]?.name }, { closes_at: '22:00:00' });
  // No camera has such a window, so this one refuses its deployment.
  await setVariables(api, { camera: cameras[5]?.name }, { motion_window: '7' });
  await Promise.all([
    rollOut(api, { template: ALARM, select: 'site=oslo', waves: [1, '100%'] }),
    rollOut(api, { template: ALARM, select: 'site=lisbon' }),
  ]);
  await pushStarter(api, ALARM, 'Wait longer before the next alarm', (text) =>
    text.replace('plus: 5', 'plus: 30'),
  );
  await rollOut(api, { template: ALARM, select: 'site=oslo', waves: [2, '50%'], approval: true });
}

async function timeLapse(api: Api): Promise<void> {
  const label = 'site=taipei';
  await pushStarter(api, LAPSE, 'Pictures of the building site');
  await setVariables(api, { label }, { ftp_host: '127.0.0.1', ftp_user: 'lapse' });
  await setVariables(api, { label, secret: true }, { ftp_password: 'only-for-the-demo' });
  await rollOut(api, { template: LAPSE, select: label });
}

/** What an operator might have done so far. Only for a server that holds nothing but the demo's cameras. */
export async function playStory(api: Api, cameras: readonly VirtualCamera[]): Promise<void> {
  for (const [place, area] of AREAS.entries()) {
    const names = cameras.filter((_, index) => index % AREAS.length === place).map(({ name }) => name);
    await api.post('fleet/label', { cameras: names, labels: { area } } satisfies BulkLabels);
  }
  await Promise.all([timeLapse(api), alarms(api, cameras)]);
}
