import { pino, type Logger } from 'pino';

export function errorMessage(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(errorMessage).join('; ');
  return error instanceof Error ? error.message : String(error);
}

const REPEAT_PAUSE_MS = 10_000;
const MOST_REMEMBERED = 1000;

type Fields = Record<string, string | number | boolean | null | undefined>;

/** A driver's error may quote the URL that it was given. */
function withoutUrlPasswords(line: string): string {
  return line.replace(/(:\/\/[^\s"\\/:]*):[^\s"\\/]+@/g, '$1:***@');
}

/**
 * The server's own log: JSON lines on standard error. It takes plain fields and only the text of an
 * error, because objects from drivers can carry connection settings, passwords included.
 */
export class Log {
  private readonly logger: Logger;

  private readonly lastSaid = new Map<string, number>();

  /** `base` goes into every line. */
  constructor(level: string, base: Fields = {}) {
    const formatters = { level: (label: string) => ({ level: label }) };
    const hooks = { streamWrite: withoutUrlPasswords };
    this.logger = pino(
      { level, base, formatters, hooks, timestamp: pino.stdTimeFunctions.isoTime },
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
    if (this.isNews(message, fields)) this.logger.warn(fields, message);
  }

  error(message: string, error: unknown, fields: Fields = {}): void {
    const stack = error instanceof Error ? error.stack : undefined;
    const facts = { ...fields, error: errorMessage(error) };
    if (this.isNews(message, facts)) this.logger.error({ ...facts, stack }, message);
  }

  /** During an outage, the same complaint would come many times a second. */
  private isNews(message: string, fields: Fields): boolean {
    const [key, now] = [message + JSON.stringify(fields), performance.now()];
    if (now - (this.lastSaid.get(key) ?? -Infinity) < REPEAT_PAUSE_MS) return false;
    if (this.lastSaid.size >= MOST_REMEMBERED) this.lastSaid.clear();
    this.lastSaid.set(key, now);
    return true;
  }
}
