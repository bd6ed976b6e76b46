import type { CameraEvidence, RolloutEvidence } from '#contracts';
import { Api, route } from '../../api.ts';
import { counted, print, printJson, printTable } from '../../output.ts';
import { duration, someNames } from './wording.ts';

const CAMERAS_SHOWN = 30;

function rowOf(camera: CameraEvidence, isLogIncomplete: boolean): string[] {
  const { name, wave, seconds, before, after, finding } = camera;
  const both = (sign: 'firings' | 'errors' | 'failedProcesses'): string =>
    after[sign] === null ? 'not logged' : `${before[sign] ?? 0} -> ${after[sign]}`;
  const earlier = before.failedTries > 0 ? `at try ${before.failedTries + 1}` : 'yes';
  const reachable = `${earlier} -> ${after.reachable ? 'yes' : 'no'}`;
  const logged = [both('firings'), both('errors'), both('failedProcesses')];
  const check = `${finding ?? 'none yet'}${isLogIncomplete ? ' (log incomplete)' : ''}`;
  return [name, String(wave), duration(seconds), reachable, ...logged, check];
}

export async function showEvidence(
  id: number,
  { check, json }: { check?: boolean; json?: boolean },
): Promise<void> {
  const api = Api.connect();
  const evidence = await (check
    ? api.post<RolloutEvidence>(route`rollouts/${id}/check`)
    : api.get<RolloutEvidence>(route`rollouts/${id}/evidence`));
  if (json) return printJson(evidence);
  const { changed, cameras, diffs, verdict } = evidence;
  if (changed === 0) return print(`No camera has a change from rollout ${id}.`);
  for (const { cameras: names, files } of diffs) {
    const lines = files.flatMap(({ action, path, diff }) => [
      `${action} ${path}`,
      ...diff.trimEnd().split('\n'),
    ]);
    print(`${someNames(names)}:\n${lines.map((line) => `  ${line}\n`).join('')}`);
  }
  print('Before and after the change, each over the time in SPAN:');
  const shown = cameras.slice(0, CAMERAS_SHOWN);
  // Loaded late, so that the other rollout commands start without the schemas.
  const { lacksLog } = await import('#contracts');
  printTable(
    ['CAMERA', 'WAVE', 'SPAN', 'REACHABLE', 'FIRINGS', 'ERRORS', 'FAILED PROCESSES', 'LAST CHECK'],
    shown.map((camera) => rowOf(camera, lacksLog(camera))),
  );
  if (changed > shown.length)
    print(`and ${counted(changed - shown.length, 'more camera')}; --json lists up to 500.`);
  if (verdict) print(verdict.text);
}
