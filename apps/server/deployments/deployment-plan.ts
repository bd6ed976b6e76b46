import { posix } from 'node:path';
import type { CameraPlan } from '#contracts';
import { checkFiles, declaredMaxProcess, type CheckOptions } from '#task-file';
import { sha256 } from '../platform/secrets.ts';
import type { Desired } from './desired-state.ts';
import { Refusal } from './failure.ts';
import { isTaskPath, type Reported } from './reported-state.ts';

/** Null stands for no file. */
export interface PreviousFile {
  path: string;
  before: Buffer | null;
  wasExecutable: boolean;
}

export interface FileChange extends PreviousFile {
  after: Buffer | null;
  executable: boolean;
}

export interface DeploymentPlan {
  /** In the order of installing: a task file never names a script that is not there. */
  changes: FileChange[];
  /** False if the camera is known to run the desired files already. */
  needsReload: boolean;
  findings: CameraPlan['findings'];
  slots: number;
  refusal: Refusal | null;
}

function fileChanges({ files, owned }: Desired, reported: Reported): FileChange[] {
  const paths = new Set([...files, ...owned].map(({ path }) => path));
  const changes = [...paths].flatMap((path): FileChange[] => {
    const wanted = files.find((file) => file.path === path);
    const [before, after] = [reported.files.get(path) ?? null, wanted?.bytes ?? null];
    const executable = wanted?.executable ?? false;
    const wasExecutable = owned.find((file) => file.path === path)?.executable ?? false;
    const same = before && after ? before.equals(after) && (wasExecutable || !executable) : before === after;
    return same ? [] : [{ path, before, after, executable, wasExecutable }];
  });
  // Task files leave before others arrive, so that a reboot in between cannot find too many slots claimed.
  const rank = ({ path, after }: FileChange): number =>
    isTaskPath(path, reported.taskDir) ? (after ? 2 : 1) : after ? 0 : 3;
  return changes.sort((a, b) => rank(a) - rank(b));
}

function refusalOf(
  desired: Desired,
  changes: FileChange[],
  findings: CameraPlan['findings'],
): Refusal | null {
  // A file that is the same to the byte is taken over: it is the one that the operator asked for.
  const foreign = changes.find(
    ({ path, before, after }) =>
      before && !after?.equals(before) && !desired.owned.some((file) => file.path === path),
  );
  if (foreign) {
    const cure = 'Take it over with "camfleet cameras adopt", or rename the file in the template.';
    return new Refusal(
      'not-ours',
      `${foreign.path} is on the camera, and camfleet did not put it there. ${cure}`,
    );
  }
  const errors = findings.filter(({ severity }) => severity === 'error');
  const [first] = errors;
  if (!first) return null;
  const more = errors.length > 1 ? `("camfleet plan" shows ${errors.length - 1} more.)` : undefined;
  const words = [`${posix.basename(first.path)} line ${first.line}:`, first.message, first.cure, more];
  return new Refusal('invalid', words.filter((part) => part !== undefined).join(' '));
}

/** Decides what a deployment will do, and whether it may. */
export function planDeployment(desired: Desired, reported: Reported, camera: CheckOptions): DeploymentPlan {
  const changes = fileChanges(desired, reported);
  const recorded = (path: string): string | undefined =>
    desired.owned.find((file) => file.path === path)?.sha256;
  const needsReload =
    changes.length > 0 ||
    desired.owned.length !== desired.files.length ||
    desired.files.some(({ path, bytes }) => recorded(path) !== sha256(bytes));

  const foreign = [...reported.files]
    .filter(([path]) => isTaskPath(path, reported.taskDir))
    .filter(([path]) => recorded(path) === undefined && !desired.files.some((file) => file.path === path))
    .map(([path, bytes]) => ({ path, bytes, foreign: true }));
  const findings = checkFiles([...desired.files, ...foreign], {
    ...camera,
    secrets: desired.secrets,
  }).flatMap((file) =>
    file.findings.map(({ severity, code, line, message, cure }) => ({
      path: file.path,
      severity,
      code,
      line,
      message,
      cure,
    })),
  );
  const slots = [...desired.files.filter((file) => file.isTask), ...foreign].reduce(
    (sum, { bytes }) => sum + declaredMaxProcess(bytes, camera.supportedVersion),
    0,
  );
  const refusal = onlyRemoves(changes) ? null : refusalOf(desired, changes, findings);
  return { changes, needsReload, findings, slots, refusal };
}

/** Taking files away makes nothing worse, so no fault in those that stay may prevent it. */
export function onlyRemoves(changes: readonly FileChange[]): boolean {
  return changes.length > 0 && changes.every(({ after }) => after === null);
}
