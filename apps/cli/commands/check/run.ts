import {
  decodeText,
  examineFiles,
  fileKind,
  fixFile,
  MAX_TOTAL_PROCESSES,
  type CheckOptions,
  type Examination,
  type FileToCheck,
} from '#task-file';
import { EXIT_FAILED } from '../../exit.ts';
import { counted, print, printJson, warn } from '../../output.ts';
import { parseCapabilities, parseKilobytes, parseSupportedVersion } from './flags.ts';
import { readLocalFiles, replaceFile, type LocalFile } from './local-files.ts';
import { renderFindings, withSource } from './render.ts';
import { checkAsTemplates } from './templates.ts';

export interface CheckFlags {
  fix?: boolean;
  camera?: string;
  capabilities?: string;
  supportedVersion?: string;
  mediaSpace?: string;
  snapshotSize?: string;
  strict?: boolean;
  json?: boolean;
}

type Entry = FileToCheck & LocalFile & { repairs?: string[] };

export async function runCheck(paths: readonly string[], flags: CheckFlags): Promise<void> {
  const options: CheckOptions = {
    supportedVersion: parseSupportedVersion(flags.supportedVersion),
    capabilities: parseCapabilities(flags.capabilities),
    mediaSpaceKb: parseKilobytes('--media-space', flags.mediaSpace),
    snapshotKb: parseKilobytes('--snapshot-size', flags.snapshotSize),
  };
  const entries = withSomethingToCheck(await readLocalFiles(paths), paths);
  if (flags.camera !== undefined) {
    const { optionsOfCamera } = await import('./camera.ts');
    Object.assign(options, await optionsOfCamera(flags.camera, options));
  }
  if (flags.fix) {
    for (const entry of entries) {
      const { bytes, repairs } = fixFile(entry);
      if (repairs.length > 0) await replaceFile(entry.path, bytes);
      Object.assign(entry, { bytes, repairs });
    }
  }

  const examination = examineFiles(entries, options);
  await checkAsTemplates(entries, examination, options);
  const findings = examination.files.flatMap((file) => file.findings);
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const warnings = findings.length - errors;
  if (errors > 0 || (flags.strict && warnings > 0)) process.exitCode = EXIT_FAILED;

  if (flags.json) {
    const files = entries.map(({ bytes, repairs = [] }, index) => {
      const file = examination.files[index];
      return { ...file, findings: withSource(decodeText(bytes).text, file?.findings ?? []), repairs };
    });
    printJson({ ...examination, files, errors, warnings });
  } else {
    printFindings(entries, examination);
    print(summary(examination, errors, warnings));
  }
}

/** Passing a file of no known kind in silence would say that it is fine. */
function withSomethingToCheck(files: LocalFile[], paths: readonly string[]): Entry[] {
  if (files.some(({ path, bytes }) => fileKind(path, bytes) !== 'other')) return files;
  const named = files.filter((file) => file.named);
  if (named.length === 0)
    throw new Error(`There is no task file, script or media conf in ${paths.join(', ')}.`);
  return named.map((file) => ({ ...file, kind: 'task' }));
}

function printFindings(entries: readonly Entry[], { files }: Examination): void {
  entries.forEach(({ path, bytes, named, repairs = [] }, index) => {
    const { kind, findings = [] } = files[index] ?? {};
    for (const repair of repairs) print(`${path}: fixed: ${repair}`);
    if (kind === 'other' && named)
      warn(`${path}: not checked, because it is not a task file, script or media conf`);
    if (findings.length === 0) return;
    const { text } = decodeText(bytes);
    for (const block of renderFindings(path, text, findings)) print(block);
  });
}

function summary({ files, slots, media }: Examination, errors: number, warnings: number): string {
  const checked = files.filter(({ kind }) => kind !== 'other').length;
  const summaryText =
    errors + warnings === 0 ? 'no problems' : `${counted(errors, 'error')}, ${counted(warnings, 'warning')}`;
  return [
    `Checked ${counted(checked, 'file')}: ${summaryText}.`,
    ...(slots > 0 ? [`Slots: ${slots} of ${MAX_TOTAL_PROCESSES}.`] : []),
    ...(media.confs.length > 0 ? [`Media: about ${media.totalKb} KB.`] : []),
  ].join(' ');
}
