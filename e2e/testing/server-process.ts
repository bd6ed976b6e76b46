import { CAMFLEET, launch, type LaunchOptions } from './programs.ts';
import { ADMIN_TOKEN, clientOf } from './test-server.ts';

/** `camfleet serve` as a process of its own, which a test can kill. */
export async function startServerProcess(
  dataDir: string,
  {
    port = 0,
    mqttPort = 0,
    program = CAMFLEET,
    ...options
  }: LaunchOptions & { port?: number; mqttPort?: number; program?: string } = {},
) {
  const flags = ['--data-dir', dataDir, '--port', String(port), '--mqtt-port', String(mqttPort)];
  const env = { CAMFLEET_ADMIN_TOKEN: ADMIN_TOKEN, XDG_CONFIG_HOME: `${dataDir}-config`, ...options.env };
  const process = launch(program, ['serve', ...flags], { ...options, env });
  const [, url, brokerUrl] = await process.printed(/ready at (\S+) \(broker (\S+),/).catch(async (error) => {
    await process.stop();
    throw error;
  });
  return { ...clientOf(url!, ADMIN_TOKEN, program), brokerUrl: brokerUrl!, process, stop: process.stop };
}
export type ServerProcess = Awaited<ReturnType<typeof startServerProcess>>;
