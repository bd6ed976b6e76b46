import type { CameraPlan, Plan, PlanRequest } from '#contracts';
import type { Api } from '../../api.ts';
import { counted, print } from '../../output.ts';
import { someNames } from './wording.ts';

const CAMERAS_PER_REQUEST = 256;
const GROUPS_PER_OUTCOME = 20;

const OUTCOMES: Record<CameraPlan['outcome'], string> = {
  change: 'would change',
  unchanged: 'unchanged',
  refused: 'would be refused',
  unreadable: 'could not be read',
};

/** Each camera is read while a request waits, so a large fleet is asked for in parts. */
export async function fetchPlan(api: Api, request: PlanRequest, names: readonly string[]): Promise<Plan> {
  // With no names, the request as it stands has the server say why there are none.
  if (names.length === 0) return api.post<Plan>('plan', request);
  const { template, version, remove } = request;
  const isSlow = names.length > CAMERAS_PER_REQUEST && process.stderr.isTTY;
  const cameras: CameraPlan[] = [];
  for (let start = 0; start < names.length; start += CAMERAS_PER_REQUEST) {
    if (isSlow) process.stderr.write(`\rReading cameras: ${start}/${names.length}`);
    const part = { template, version, remove, cameras: names.slice(start, start + CAMERAS_PER_REQUEST) };
    cameras.push(...(await api.post<Plan>('plan', part)).cameras);
  }
  if (isSlow) process.stderr.write('\r\x1b[K');
  return (await import('#contracts')).planOf(cameras);
}

function describe({ reason, slots, files, findings }: CameraPlan): string {
  const lines = [
    ...(reason === null ? [] : [reason]),
    ...findings.map(({ path, line, severity, code, message, cure }) =>
      `${path}:${line}: ${severity} ${code}: ${message} ${cure ?? ''}`.trim(),
    ),
    ...files.flatMap(({ action, path, diff }) => [`${action} ${path}`, ...diff.trimEnd().split('\n')]),
    ...(slots === null ? [] : [`Slots used afterwards: ${slots} of 12`]),
  ];
  return lines.map((line) => `  ${line}`).join('\n');
}

/** Cameras with the very same plan are shown together. */
export function printPlan({ counts, groups, cameras }: Plan, write: (line: string) => void = print): void {
  const plans = new Map(cameras.map((camera) => [camera.name, camera]));
  for (const outcome of ['change', 'refused', 'unreadable'] as const) {
    const own = groups.flatMap((names) => {
      const plan = plans.get(names[0] ?? '');
      return plan?.outcome === outcome ? [{ names, plan }] : [];
    });
    for (const { names, plan } of own.slice(0, GROUPS_PER_OUTCOME)) {
      write(`${someNames(names)}: ${OUTCOMES[outcome]}\n${describe(plan)}\n`);
    }
    const rest = own.slice(GROUPS_PER_OUTCOME).flatMap(({ names }) => names);
    if (rest.length > 0)
      write(`${someNames(rest)}: ${OUTCOMES[outcome]}, in other ways; --json lists all.\n`);
  }
  const totals = Object.entries(counts).flatMap(([outcome, count]) =>
    count > 0 ? [`${count} ${OUTCOMES[outcome as CameraPlan['outcome']]}`] : [],
  );
  write(
    `${counted(cameras.length, 'camera')}: ${totals.join(', ') || 'nothing to do'}. Nothing was changed.`,
  );
}
