import type { Finding, FindingCode, Span } from '#task-file';
import type { FilledFile } from './fill.ts';

/** Escaping keeps any value from causing these. */
const THE_AUTHORS: readonly string[] = [
  'xml-syntax',
  'doctype',
  'too-deep',
  'typographic-quote',
  'typographic-dash',
  'unknown-element',
  'missing-element',
  'repeated-element',
  'exclusive-elements',
  'unclosed-quote',
  'too-many-words',
  'media-syntax',
  'clear-password',
] satisfies FindingCode[];

/** These may follow from a value that stands somewhere else in the file. */
const AT_A_DISTANCE: readonly string[] = [
  'unknown-condition',
  'unknown-schedule',
  'invalid-reference',
  'duplicate-id',
  'unused-condition',
  'unused-schedule',
  'identical-conditions',
  'condition-never-true',
  'condition-always-true',
  'schedule-never-holds',
  'simultaneous-edges',
  'starved-event',
  'media-duplicate-instance',
  'media-not-started',
  'media-source-not-started',
  'media-folder-not-removed',
  'media-short-timeout',
] satisfies FindingCode[];

/** These may follow from the branch that a value chose. */
const OF_A_BRANCH: readonly string[] = [
  'missing-root',
  'missing-element',
  'repeated-element',
  'exclusive-elements',
  'media-missing-key',
] satisfies FindingCode[];

/** Leaves out the findings that a sample value may have caused, or makes warnings of them where that is unclear. */
export function withoutSampleEffects(
  file: FilledFile,
  findings: readonly Finding[],
  isSample: (expression: string) => boolean,
): Finding[] {
  const reaches = file.holes
    .filter(({ expression }) => isSample(expression))
    .map((hole) => reachOf(file, hole));
  const isAtSample = ({ code, start, end }: Finding): boolean =>
    !THE_AUTHORS.includes(code) && reaches.some((reach) => start <= reach.end && end >= reach.start);
  const bearsOnLogic = reaches.some(({ text }) => !/^(process\b|description\b|!--)/.test(text));
  // A part with a sample for its number, or one that a sample made invalid, cannot be referred to.
  const breaksReferences =
    reaches.some(({ text }) => !/^(status|!--)/.test(text) && /^[^>]*=[^>]*$/.test(text)) ||
    findings.some((finding) => finding.severity === 'error' && isAtSample(finding));

  return findings.flatMap((finding): Finding[] => {
    const isError = finding.severity === 'error';
    const isDistant = AT_A_DISTANCE.includes(finding.code);
    if (isAtSample(finding) || (isDistant && (isError ? breaksReferences : bearsOnLogic))) return [];
    if (isError && file.source.branches && (isDistant || OF_A_BRANCH.includes(finding.code))) {
      return [{ ...finding, severity: 'warning', message: `With sample values: ${finding.message}` }];
    }
    return [finding];
  });
}

/** A value bears on the whole of the element, tag or line that it stands in. */
function reachOf({ source, text: whole }: FilledFile, hole: Span): Span & { text: string } {
  const text = whole ?? '';
  const [opening, closing] = source.kind === 'task' ? ['<', '>'] : ['\n', '\n'];
  const start = text.lastIndexOf(opening, hole.start - 1) + 1;
  const found = text.indexOf(closing, hole.end);
  const end = found < 0 ? text.length : found;
  return { start, end, text: text.slice(start, Math.min(end, start + 200)) };
}
