import { randomUUID } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { expect } from 'vitest';
import { messagesOf } from '../logs.ts';
import { eventually } from '../programs.ts';
import type { Client } from '../test-server.ts';
import { visitorOf } from '../visitor.ts';
import { losses, readDocuments } from './documents.ts';
import { OSLO, PASSWORD, type Stored } from './fill.ts';
import type { Site } from './site.ts';
import { SECRETS } from './templates.ts';

async function expectAccess(server: Client, { visitor, tokens }: Stored) {
  expect(await visitor.session()).toMatchObject({ name: 'olga', role: 'operator' });
  const signIn = async (name: string) =>
    (await visitorOf(server.url).signIn({ name, password: PASSWORD })).status;
  expect({ olga: await signIn('olga'), disabled: await signIn('dag') }).toEqual({ olga: 200, disabled: 401 });

  for (const [token, path, status] of [
    ['admin', 'users', 200],
    ['viewer', 'cameras', 200],
    ['viewer', 'users', 403],
    ['revoked', 'cameras', 401],
  ] as const) {
    expect((await server.request('GET', path, undefined, tokens[token])).status, token).toBe(status);
  }
}

async function expectMasked(server: Client, documents: object) {
  const shown = [
    documents,
    await server.api('POST', 'plan', { template: 'door', version: 1, cameras: OSLO }),
  ];
  for (const name of OSLO) {
    const preview = await server.api('GET', `templates/door/preview?camera=${name}`);
    expect(JSON.stringify(preview)).toContain('CODE=********');
    shown.push(preview, await server.api('GET', `cameras/${name}/files`));
  }
  for (const secret of Object.values(SECRETS)) expect(JSON.stringify(shown)).not.toContain(secret);
}

/** The server has all that the released one had stored. This changes no camera. */
export async function expectToOpenWhole(server: Client, site: Site, stored: Stored) {
  // After an outage, an agent may wait a minute before it connects again.
  for (const [name, config] of Object.entries(stored.agentConfigs))
    await site.cameras[name].installAgent(config);
  const documents = await eventually(async () => {
    const read = await readDocuments(server, Object.keys(stored.documents));
    expect(losses(stored.documents, read)).toEqual([]);
    return read;
  }, 20_000);

  await expectAccess(server, stored);
  await expectMasked(server, documents);

  // Polling continues where it stopped, so a newer line arrives and the old one is not stored again.
  const word = randomUUID().replaceAll('-', '');
  site.cameras.gate.writeLog('kernel', word);
  await eventually(async () => expect(await messagesOf(server, word)).toEqual([word]));
  expect(await messagesOf(server, 'camera:gate åpnet')).toEqual(['dør åpnet before the upgrade']);

  site.webhook.received.length = 0;
  await server.api('POST', 'webhooks/ops/test');
  const events = site.webhook.received.map(({ body, headers }) =>
    new Webhook(stored.webhookSecret).verify(body, headers),
  );
  expect(events).toContainEqual(expect.objectContaining({ type: 'webhook.test' }));
}
