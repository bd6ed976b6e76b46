import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { UsageError } from '../../exit.ts';

export const PASSWORD_OPTION = [
  '--password-stdin',
  'read the password from standard input, or ask for it',
] as const;

/** One line, unseen on a terminal. An argument would show in the process list and the shell's history. */
export async function readPassword(prompt = 'Password'): Promise<string> {
  const terminal = process.stdin.isTTY;
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: unseen, terminal });
  if (terminal) process.stderr.write(`${prompt}: `);
  try {
    for await (const line of lines) return line;
    throw new UsageError('No password was given on standard input.');
  } finally {
    lines.close();
    if (terminal) process.stderr.write('\n');
  }
}
