import type { TemplateFinding } from '#contracts';

/** A fault at a line of the author's source. Its message never holds a secret. */
export class SourceError extends Error {
  constructor(
    readonly path: string,
    readonly line: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }

  get finding(): TemplateFinding {
    return { path: this.path, line: this.line, severity: 'error', code: this.code, message: this.message };
  }
}
