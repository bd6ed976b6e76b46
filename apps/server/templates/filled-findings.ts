import type { TemplateFinding } from '#contracts';
import { checkFiles, type CheckOptions, type Finding } from '#task-file';
import type { FilledFile } from './fill.ts';

/** Runs the checker on filled files. The findings' offsets refer to each file's `text`. */
export function checkFilled(files: readonly FilledFile[], options: CheckOptions = {}): Finding[][] {
  const toCheck = files.map(({ source, text }) => ({
    path: source.target,
    kind: source.kind,
    bytes: text === null ? source.bytes : Buffer.from(text),
  }));
  const secrets = files.flatMap((file) => file.secrets);
  return checkFiles(toCheck, { ...options, secrets }).map(({ findings }) => findings);
}

/** A finding at the line that the author wrote. */
export function atSource({ source, sourceLines }: FilledFile, finding: Finding): TemplateFinding {
  const inSource = (line: number): number => sourceLines[line - 1] ?? line;
  const renumber = (text: string): string =>
    text.replace(/(?<=\bline )\d+/g, (line) => String(inSource(Number(line))));
  const { severity, code, cure } = finding;
  const line = inSource(finding.line);
  return {
    path: source.path,
    line,
    severity,
    code,
    message: renumber(finding.message),
    ...(cure && { cure: renumber(cure) }),
  };
}
