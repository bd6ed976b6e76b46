import type { Finding } from '#task-file';

const MAX_WIDTH = 160;

/** A file's findings as a compiler prints them: place, message, the source line with a mark under it, and the cure. */
export function renderFindings(path: string, text: string, findings: readonly Finding[]): string[] {
  const lines = sourceLines(text, findings);
  return findings.map((finding) => {
    const { severity, code, line, column, message, cure, fix } = finding;
    const gutter = ' '.repeat(String(line).length);
    const source = finding.end > finding.start ? excerpt(lines[line - 1] ?? '', finding) : null;
    return [
      `${path}:${line}:${column}: ${severity} ${code}: ${message}`,
      ...(source ? [` ${line} | ${source.text}`, ` ${gutter} | ${source.mark}`] : []),
      ...(cure === undefined ? [] : [` ${gutter} = ${cure}${fix?.certain ? ' (--fix does this)' : ''}`]),
      '',
    ].join('\n');
  });
}

/** Gives each finding the line that it is on, or the part of a long line around it. */
export function withSource(text: string, findings: readonly Finding[]): (Finding & { source: string })[] {
  const lines = sourceLines(text, findings);
  return findings.map((finding) => ({
    ...finding,
    source: excerpt(lines[finding.line - 1] ?? '', finding).text,
  }));
}

function sourceLines(text: string, findings: readonly Finding[]): string[] {
  return withoutPasswords(text, findings).split(/\r\n?|\n/);
}

/** The output often ends up in a CI log. */
function withoutPasswords(text: string, findings: readonly Finding[]): string {
  return findings
    .filter(({ code }) => code === 'clear-password')
    .reduce(
      (masked, { start, end }) =>
        masked.slice(0, start) + masked.slice(start, end).replace(/./g, '*') + masked.slice(end),
      text,
    );
}

function excerpt(line: string, { column, start, end }: Finding): { text: string; mark: string } {
  const from = column > MAX_WIDTH - 20 ? column - 60 : 0;
  const shown = line.slice(from, from + MAX_WIDTH).replace(/\t/g, ' ');
  const lead = from > 0 ? '...' : '';
  const offset = column - 1 - from;
  const width = Math.max(1, Math.min(end - start, shown.length - offset));
  return {
    text: `${lead}${shown}${from + MAX_WIDTH < line.length ? '...' : ''}`,
    mark: ' '.repeat(lead.length + offset) + '^'.repeat(width),
  };
}
