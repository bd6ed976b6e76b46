import type { AgentConfig, CommandSettings } from '#contracts/agent';
import type { Host } from '../core/host.ts';
import { cameraReader } from '../core/input-poller.ts';
import { OutputTail } from '../core/output-tail.ts';
import { httpGetFrom } from '../node/http-get.ts';

const COMMAND_DEADLINE_MS = 10_000;

export type Driver = (on: boolean) => Promise<void>;

/** An output that `outputs` does not list is the polled camera's. Undefined if there is none either. */
export function driverFor(
  host: Host,
  index: number,
  { outputs, poll }: Pick<CommandSettings, 'outputs'> & Pick<AgentConfig, 'poll'>,
): Driver | undefined {
  const output: NonNullable<typeof outputs>[string] | undefined = outputs?.[index] ?? poll;
  if (!output) return undefined;
  const { on: onCommand, off: offCommand, url, username = '', password = '' } = output;
  if (onCommand && offCommand) return (on) => run(host, on ? onCommand : offCommand);
  if (!url) return () => Promise.resolve();
  const ask = cameraReader(
    host,
    httpGetFrom(url, COMMAND_DEADLINE_MS),
    { username, password },
    outputs?.[index] ? 'outputs' : 'poll',
  );
  return async (on) => {
    const reply = await ask(`/cgi-bin/dido/setdo.cgi?do${index}=${on ? 1 : 0}`);
    if (/^ERROR/m.test(reply)) throw new Error('the camera refuses it');
  };
}

function run(host: Host, argv: string[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const tail = new OutputTail();
    const cancel = host.clock.after(COMMAND_DEADLINE_MS, () => running.terminate());
    const running = host.spawn(argv, {
      output: (bytes) => tail.add(bytes),
      exit({ exitCode, failure }) {
        cancel();
        const cause = failure ?? (tail.masked([]).slice(-200) || `exit code ${exitCode}`);
        if (exitCode === 0) resolve();
        else reject(new Error(`${argv[0] ?? ''} failed: ${cause}`));
      },
    });
  });
}
