import { posix } from 'node:path';
import type { CameraPlan } from '#contracts';
import { checkFiles, declaredMaxProcess, type CheckOptions, type FileToCheck } from '#task-file';
import { isTaskPath, Refusal, type FileChange, type ReportedFiles } from '../../drivers/index.ts';
import type { Desired } from './desired.ts';

export interface DeploymentPlan {
  /** In the order of installing: a task file never names a script that is not there. */
  changes: FileChange[];
  /** False if the camera is known to run the desired files already. */
  needsReload: boolean;
  findings: CameraPlan['findings'];
  slots: number;
  refusal: Refusal | null;
}

function fileChanges({ files, owned }: Desired, reported: ReportedFiles): FileChange[] {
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
    const cure = 'Adopt the file as a template, or rename it in the template.';
    return new Refusal(
      'not-ours',
      `${foreign.path} is on the camera, and camfleet did not put it there. ${cure}`,
    );
  }
  const errors = findings.filter(({ severity }) => severity === 'error');
  const [first] = errors;
  if (!first) return null;
  const more = errors.length > 1 ? `(The plan shows ${errors.length - 1} more.)` : undefined;
  const words = [`${posix.basename(first.path)} line ${first.line}:`, first.message, first.cure, more];
  return new Refusal('invalid', words.filter((part) => part !== undefined).join(' '));
}

function findingsOf(files: readonly FileToCheck[], options: CheckOptions): CameraPlan['findings'] {
  return checkFiles(files, options).flatMap(({ path, findings }) =>
    findings.map(({ severity, code, line, message, cure }) => ({
      path,
      severity,
      code,
      line,
      message,
      cure,
    })),
  );
}

/** What is wrong with the camera's files afterwards, less the faults that other templates have by themselves. */
function newFindings(
  own: readonly FileToCheck[],
  staying: readonly FileToCheck[],
  options: CheckOptions,
): CameraPlan['findings'] {
  const findings = findingsOf([...staying, ...own], options);
  const isElsewhere = ({ path, code }: CameraPlan['findings'][number]): boolean =>
    !code.startsWith('maxprocess-') && !own.some((file) => file.path === path);
  if (!findings.some(isElsewhere)) return findings;
  const known = findingsOf(staying, options);
  return findings.filter(
    (finding) =>
      !isElsewhere(finding) ||
      !known.some(
        ({ path, code, line }) => path === finding.path && code === finding.code && line === finding.line,
      ),
  );
}

/** Decides what a deployment will do, and whether it may. */
export function planDeployment(
  desired: Desired,
  reported: ReportedFiles,
  camera: CheckOptions,
): DeploymentPlan {
  const { files, owned, others, records, secrets } = desired;
  const changes = fileChanges(desired, reported);
  const needsReload =
    changes.length > 0 ||
    owned.length !== records.length ||
    !records.every(({ path, sha256 }) => owned.some((file) => file.path === path && file.sha256 === sha256));

  const isTask = ({ path }: { path: string }): boolean => isTaskPath(path, reported.taskDir);
  const staying = [...reported.files]
    .filter(([path]) => ![...files, ...owned].some((file) => file.path === path))
    .map(([path, bytes]) => ({ path, bytes, foreign: !others.some((file) => file.path === path) }))
    .filter((file) => !file.foreign || isTask(file));
  const findings = newFindings(files, staying, { ...camera, secrets });
  const slots = [...files, ...staying]
    .filter(isTask)
    .reduce((sum, { bytes }) => sum + declaredMaxProcess(bytes, camera.supportedVersion), 0);
  const refusal = onlyRemoves(changes) ? null : refusalOf(desired, changes, findings);
  return { changes, needsReload, findings, slots, refusal };
}

/** Taking files away makes nothing worse, so no fault in those that stay may prevent it. */
export function onlyRemoves(changes: readonly FileChange[]): boolean {
  return changes.length > 0 && changes.every(({ after }) => after === null);
}
