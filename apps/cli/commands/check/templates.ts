import { basename, dirname, relative, resolve, sep } from 'node:path';
import { decodeText, type CheckOptions, type Examination, type Finding } from '#task-file';
import { MANIFEST_FILE } from '../../../../libs/contracts/manifest-file.ts';
import type { LocalFile } from './local-files.ts';

const SUM_CODES = ['maxprocess-sum', 'maxprocess-near-limit'];

/** The template check knows only lines, so the whole line is marked. */
function onLine(text: string, finding: Omit<Finding, 'column' | 'start' | 'end'>): Finding {
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const line = lines[finding.line - 1] ?? '';
  const indent = line.length - line.trimStart().length;
  const start = lines.slice(0, finding.line - 1).join('').length + indent;
  return { ...finding, column: indent + 1, start, end: start + line.trim().length };
}

/**
 * A file with Liquid in it is no task file yet. Its findings are replaced by those of a rendering with the
 * defaults and sample values. A folder with a manifest is one template, and all other files are another.
 */
export async function checkAsTemplates(
  files: readonly LocalFile[],
  examination: Examination,
  options: CheckOptions,
): Promise<void> {
  const roots = files
    .filter(({ path }) => basename(path) === MANIFEST_FILE)
    .map(({ path }) => resolve(dirname(path)))
    .sort((a, b) => b.length - a.length);
  const members = files.map(({ path, bytes }, index) => {
    const root = roots.find((folder) => resolve(path).startsWith(folder + sep));
    const report = examination.files[index];
    const { text } = decodeText(bytes);
    const isSource = basename(path) === MANIFEST_FILE || (report?.kind !== 'other' && /\{[{%]/.test(text));
    const name = root === undefined ? basename(path) : relative(root, path).replaceAll(sep, '/');
    return { root, path: name, bytes: Buffer.from(bytes), text, report, isSource };
  });

  for (const root of new Set(members.filter(({ isSource }) => isSource).map((member) => member.root))) {
    const { checkTemplate } = await import('../../../server/offline.ts');
    const template = members.filter(
      (member) => member.root === root && (root ?? member.report?.kind !== 'other'),
    );
    const found = checkTemplate(template, options);
    for (const { path, text, report, isSource } of template) {
      if (!report) continue;
      const own = found
        .filter((finding) => finding.path === path)
        .map(({ path: _path, ...finding }) => onLine(text, finding));
      // The sum of maxprocess also counts the files outside this template.
      const kept = report.findings.filter(({ code }) => !isSource || SUM_CODES.includes(code));
      const added = own.filter(
        ({ code, line }) => !kept.some((other) => other.code === code && other.line === line),
      );
      report.findings = [...kept, ...added].sort((a, b) => a.line - b.line);
    }
  }
}
