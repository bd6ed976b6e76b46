import { createInterface } from 'node:readline/promises';
import { InvalidArgumentError } from 'commander';

/** A parser for an option's value. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export const portNumber = wholeNumber(0, 65535);

export function canAsk(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

/** Stops the command unless the person agrees. A script, which has no terminal, is not asked. */
export async function confirm(question: string): Promise<void> {
  if (!canAsk()) return;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).finally(() => terminal.close());
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('Cancelled. Nothing was changed.');
}
