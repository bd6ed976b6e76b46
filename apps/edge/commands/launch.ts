import { printable } from '../core/log.ts';
import { failureOf, type Outcome } from './invocation.ts';

/** Runs a command as this process. Its launcher gives the command's name as the first argument. */
export function launch(command: (args: string[], name: string) => Promise<Outcome>): void {
  const [name = '', ...args] = process.argv.slice(2);
  void command(args, name)
    .catch(failureOf)
    .then(({ code, message }) => {
      if (!message) process.exit(code);
      const lines = printable(message).replace(/^/gm, `${name}: `);
      (code === 0 ? process.stdout : process.stderr).write(`${lines}\n`, () => process.exit(code));
    });
}
