import type { ErrorCode, FindingCode, WarningCode } from './check/codes.ts';

/** Offsets into the decoded text of a file, in UTF-16 code units. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

export interface Edit extends Span {
  text: string;
}

export interface Fix {
  title: string;
  edits: Edit[];
  /** The mistake has only one reading, so the fix may be applied without asking. */
  certain: boolean;
}

export interface Finding extends Span {
  severity: 'error' | 'warning';
  code: string;
  /** Counted from 1, as is `column`. */
  line: number;
  column: number;
  message: string;
  cure?: string;
  fix?: Fix;
}

export interface Advice {
  cure?: string | undefined;
  fix?: Fix | undefined;
}

/** What is wrong with a value, before it is known where the value stands. */
export interface Mistake extends Advice {
  code: ErrorCode;
  message: string;
}

export const FILE_START: Span = { start: 0, end: 0 };
/** Of each severity, so that a flood of one cannot hide the other. */
const MAX_FINDINGS = 500;

/** Gathers the findings of one text. */
export class Report {
  readonly findings: Finding[] = [];
  /** Counts on past the limit of kept findings. */
  errors = 0;
  private warnings = 0;
  private lineStarts: number[] | undefined;

  constructor(readonly text: string) {}

  error(code: ErrorCode, at: Span, message: string, advice: Advice = {}): void {
    this.errors++;
    this.add('error', code, at, message, advice);
  }

  warning(code: WarningCode, at: Span, message: string, advice: Advice = {}): void {
    this.warnings++;
    this.add('warning', code, at, message, advice);
  }

  sorted(): Finding[] {
    return [...this.findings].sort((a, b) => a.start - b.start);
  }

  private add(
    severity: Finding['severity'],
    code: FindingCode,
    at: Span,
    message: string,
    advice: Advice,
  ): void {
    if ((severity === 'error' ? this.errors : this.warnings) > MAX_FINDINGS) return;
    const { start, end } = at;
    const finding: Finding = { severity, code, ...this.locate(start), message, start, end };
    if (advice.cure !== undefined) finding.cure = advice.cure;
    if (advice.fix) finding.fix = advice.fix;
    this.findings.push(finding);
  }

  private locate(offset: number): { line: number; column: number } {
    const starts = (this.lineStarts ??= lineStartsOf(this.text));
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  }
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (const match of text.matchAll(/\r\n?|\n/g)) starts.push(match.index + match[0].length);
  return starts;
}

export function replacement(title: string, at: Span, text: string, certain: boolean): Fix {
  return { title, certain, edits: [{ start: at.start, end: at.end, text }] };
}

/** Applies edits to a text. Of two that overlap, the later one is left out. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = '';
  let position = 0;
  for (const edit of [...edits].sort((a, b) => a.start - b.start)) {
    if (edit.start < position) continue;
    result += text.slice(position, edit.start) + edit.text;
    position = edit.end;
  }
  return result + text.slice(position);
}

/** A user's value, short enough to stand in a message. */
export function quoted(value: string): string {
  const line = value.slice(0, 61).replace(/\s+/g, ' ');
  return `"${value.length > 60 ? `${line.slice(0, 57)}...` : line}"`;
}
