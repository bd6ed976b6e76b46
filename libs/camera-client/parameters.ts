import { decodeLines } from './device-text.ts';

/** Cameras say this, with status 200, to an unknown key and to too low a privilege alike. */
export const INVALID_COMMAND = /^ERROR: Invalid command/m;

/** Reads `key='value'` lines. Some CGI commands leave the quotes out. */
export function parseParameters(body: Buffer): Record<string, string> {
  return Object.fromEntries(
    decodeLines(body).flatMap((line) => {
      const [, key, quoted, bare] = /^(\w+)=(?:'(.*)'\s*|(.*))$/s.exec(line) ?? [];
      return key === undefined ? [] : [[key, quoted ?? bare ?? '']];
    }),
  );
}

/** Whether the values hold this key, or a key of the group that it names. */
export function answers(values: Record<string, string>, key: string): boolean {
  return Object.keys(values).some((name) => name === key || name.startsWith(`${key}_`));
}
