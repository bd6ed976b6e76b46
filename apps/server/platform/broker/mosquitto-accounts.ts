import { randomUUID } from 'node:crypto';
import type { MqttClient } from 'mqtt';
import * as z from 'zod';
import { cameraTopicPrefix } from '#contracts/agent';

const REQUESTS = '$CONTROL/dynamic-security/v1';
const RESPONSES = `${REQUESTS}/response`;
/** The plugin saves all of its accounts after each command, which takes longer with each camera. */
const DEADLINE_MS = 10_000;

type Command = { command: string } & Record<string, unknown>;

const Reply = z.object({
  responses: z.array(
    z.object({ command: z.string(), error: z.string().optional(), correlationData: z.string().optional() }),
  ),
});

/** Mosquitto 2.0 has no username pattern in a role, so each camera has its own role. */
export function accountCommands(cameraId: string, password: string): [Command, Command] {
  const prefix = cameraTopicPrefix(cameraId);
  const rolename = `camfleet-${cameraId}`;
  const acls = [
    { acltype: 'publishClientSend', topic: `${prefix}up/#`, allow: true },
    { acltype: 'subscribePattern', topic: `${prefix}down/#`, allow: true },
    { acltype: 'publishClientReceive', topic: `${prefix}down/#`, allow: true },
  ];
  return [
    { command: 'createRole', rolename, acls },
    { command: 'createClient', username: cameraId, clientid: cameraId, password, roles: [{ rolename }] },
  ];
}

/** Keeps the cameras' accounts on a Mosquitto that runs the dynamic security plugin. */
export class MosquittoAccounts {
  constructor(private readonly client: MqttClient) {}

  async grant(cameraId: string, password: string): Promise<void> {
    await this.send(/already exists/i, accountCommands(cameraId, password));
  }

  async revoke(cameraId: string): Promise<void> {
    await this.send(/not found/i, [
      { command: 'deleteClient', username: cameraId },
      { command: 'deleteRole', rolename: `camfleet-${cameraId}` },
    ]);
  }

  private async send(harmless: RegExp, commands: Command[]): Promise<void> {
    if (!this.client.connected) throw new Error('the broker cannot be reached');
    const correlationData = randomUUID();
    let listener: (topic: string, payload: Buffer) => void = () => undefined;
    let timer: NodeJS.Timeout | undefined;
    const answered = new Promise<z.infer<typeof Reply>>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error('no dynamic security plugin answered')), DEADLINE_MS);
      listener = (topic, payload) => {
        if (topic !== RESPONSES || !payload.includes(correlationData)) return;
        Promise.resolve(payload.toString())
          .then((text) => resolve(Reply.parse(JSON.parse(text))))
          .catch(reject);
      };
      this.client.on('message', listener);
      const request = JSON.stringify({
        commands: commands.map((command) => ({ ...command, correlationData })),
      });
      this.client
        .subscribeAsync(RESPONSES)
        .then(() => this.client.publishAsync(REQUESTS, request))
        .catch(reject);
    });
    const { responses } = await answered.finally(() => {
      clearTimeout(timer);
      this.client.off('message', listener);
    });
    const refused = responses.find(({ error }) => error !== undefined && !harmless.test(error));
    if (refused) throw new Error(`${refused.command} was refused: ${refused.error ?? ''}`);
  }
}
