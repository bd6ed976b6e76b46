import type { Deployment } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { queryClient } from '../../api/queries.ts';
import { causeText } from '../../rollouts/causes.ts';
import type { BulkOutcome } from './bulk-dialog.tsx';

export const REPAIRS_AT_ONCE = 100;
const POLL_MS = 1000;
const TIMEOUT_MS = 300_000;

/** A stranded deployment is tried for ever, so it is not waited for. */
function isFinal({ finishedAt, state }: Deployment): boolean {
  return finishedAt !== null || state === 'stranded';
}

export function repairOutcome(deployment: Deployment | undefined): Omit<BulkOutcome, 'name'> {
  if (!deployment || !isFinal(deployment))
    return { problem: 'The result is not known yet. See the camera’s Deployments tab.' };
  const { state, cause, changed, warnings } = deployment;
  if (state === 'stranded') return { problem: 'The repair failed, and the camera is partly changed.' };
  if (state !== 'succeeded') return { problem: `${causeText(cause)}.` };
  if (!changed) return { problem: 'No change was needed.' };
  return { problem: null, ...(warnings.length > 0 && { note: `Repaired. ${warnings.join(' ')}` }) };
}

/** By id, as last read. It does not throw: the repairs are ordered, and a second try would order them again. */
async function follow(ids: number[]): Promise<Map<number, Deployment>> {
  const known = new Map<number, Deployment>();
  const deadline = Date.now() + TIMEOUT_MS;
  for (let open = ids; open.length > 0 && Date.now() < deadline;) {
    await new Promise((resume) => setTimeout(resume, POLL_MS));
    const query = { ids: open.join() };
    const list = await queryClient
      .query({
        queryKey: ['deployments', query],
        queryFn: () => reply(api.GET('/api/v1/deployments', { params: { query } })),
        staleTime: 0,
        gcTime: 0,
      })
      .catch(() => null);
    if (!list) break;
    for (const deployment of list.items) known.set(deployment.id, deployment);
    open = list.items.filter((deployment) => !isFinal(deployment)).map(({ id }) => id);
  }
  return known;
}

/** Orders the repairs, and waits for their outcomes. */
export async function repairCameras(
  cameras: string[],
  asDeployed: boolean,
): Promise<{ items: BulkOutcome[] }> {
  const { items, skipped } = await reply(api.POST('/api/v1/fleet/repair', { body: { cameras, asDeployed } }));
  const known = await follow(items.map(({ deployment }) => deployment));
  return {
    items: [
      ...items.map(({ camera, deployment }) => ({ name: camera, ...repairOutcome(known.get(deployment)) })),
      ...skipped.map(({ camera, reason }) => ({ name: camera, problem: reason })),
    ],
  };
}
