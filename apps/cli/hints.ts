import type { ProblemDocument } from '#contracts';

/**
 * The server's messages name an action and no command, since the dashboard shows them too. These say how to do it
 * here, by a failure's `cause`, or by what a refused request `needs`.
 */
const HINTS = new Map<unknown, string>([
  ['approval', 'Run "camfleet rollout approve ID".'],
  ['encoding', 'Use --encoding.'],
  ['force', 'To do it anyway, add --force.'],
  ['login', 'Run "camfleet cameras edit NAME --password-stdin".'],
  ['not-ours', 'To adopt a file, run "camfleet cameras adopt NAME".'],
  ['pin-mismatch', 'To trust it, run "camfleet cameras trust NAME".'],
  ['removal', 'Run "camfleet rollout start TEMPLATE --all --remove".'],
  ['render', 'To set a value, run "camfleet vars set KEY=VALUE" with --camera or --label.'],
  ['sendPassword', 'An admin allows it with --send-password.'],
  ['serial', 'To accept it, run "camfleet cameras accept NAME".'],
  ['shared-folder', 'Run "camfleet cameras edit NAME --no-task-dir".'],
]);

/** One line, or none. */
export function hintsFor(code: unknown): string[] {
  const hint = HINTS.get(code);
  return hint === undefined ? [] : [hint];
}

export function hintsForProblem({ command, needs, cause }: ProblemDocument): string[] {
  return typeof command === 'string' ? [`Run "${command}".`] : hintsFor(needs ?? cause);
}
