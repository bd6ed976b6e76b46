import type { Report, Span } from '../findings.ts';

export interface Word extends Span {
  text: string;
  /** Its value is known only when it runs, or when a template is filled in. */
  dynamic: boolean;
}

/** A `process`, or one simple command of a script. */
export interface Command {
  report: Report;
  words: Word[];
  /** It has a pipe or a redirection, which may stand in for an argument. */
  piped: boolean;
}

export function commandSpan({ words }: Command): Span {
  return { start: words[0]?.start ?? 0, end: words[words.length - 1]?.end ?? 0 };
}

export function argvOf({ words }: Command): string[] {
  return words.map(({ text }) => text);
}
