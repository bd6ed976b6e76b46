import { expect, test } from 'vitest';
import { Config } from '../../apps/server/platform/config.ts';
import { composeServices } from '../testing/compose-file.ts';

const SECRETS = {
  POSTGRES_PASSWORD: 'a',
  REDIS_PASSWORD: 'b',
  MQTT_PASSWORD: 'c',
  CAMFLEET_SECRET_KEY: 'e'.repeat(64),
};
const variables = { ...SECRETS, CAMFLEET_AGENT_BROKER_URL: 'mqtt://127.0.0.1:1883' };

test.each(Object.keys(SECRETS))('the compose file has no default for %s', (name) => {
  expect(() => composeServices({ ...variables, [name]: '' })).toThrow(`${name} is missing`);
});

test('no service runs as root, each has a health check, and what must last is on a volume', () => {
  const services = composeServices(variables);
  for (const { user, healthcheck } of Object.values(services)) {
    expect(user).toMatch(/^(?!root)[a-z]+$/);
    expect(healthcheck.test[0]).toMatch(/^CMD/);
  }
  expect(Object.keys(services).filter((name) => services[name]!.volumes)).toEqual(['postgres', 'mosquitto']);
});

test('its settings are all that a role needs, and a role is told which of them it lacks', () => {
  const { environment } = composeServices(variables).worker!;
  const config = new Config({ roles: 'worker, ingest' }, environment);
  expect([config.has('api'), config.has('worker'), config.has('ingest')]).toEqual([false, true, true]);
  const lacking = { ...environment, REDIS_URL: '', CAMFLEET_SECRET_KEY: undefined };
  expect(() => new Config({ roles: 'worker' }, lacking)).toThrow('Set REDIS_URL, CAMFLEET_SECRET_KEY, or');
  expect(new Config({ roles: 'ingest,api,worker' }, {}).isShared).toBe(false);
  expect(() => new Config({}, { CAMFLEET_ROLE: 'web' })).toThrow(
    'CAMFLEET_ROLE must be api, worker, ingest or all',
  );
});
