import { pino, type Logger } from 'pino';

export function errorMessage(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(errorMessage).join('; ');
  return error instanceof Error ? error.message : String(error);
}

type Fields = Record<string, string | number | boolean | null | undefined>;

/**
 * The server's own log: JSON lines on standard error. It takes plain fields and only the text of an
 * error, because objects from drivers can carry connection settings, passwords included.
 */
export class Log {
  private readonly logger: Logger;

  constructor(level: string) {
    const formatters = { level: (label: string) => ({ level: label }) };
    this.logger = pino(
      { level, base: null, formatters, timestamp: pino.stdTimeFunctions.isoTime },
      process.stderr,
    );
  }

  debug(message: string, fields: Fields = {}): void {
    this.logger.debug(fields, message);
  }

  info(message: string, fields: Fields = {}): void {
    this.logger.info(fields, message);
  }

  warn(message: string, fields: Fields = {}): void {
    this.logger.warn(fields, message);
  }

  error(message: string, error: unknown, fields: Fields = {}): void {
    const stack = error instanceof Error ? error.stack : undefined;
    this.logger.error({ ...fields, error: errorMessage(error), stack }, message);
  }
}
