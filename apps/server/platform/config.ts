import { resolve } from 'node:path';
import * as z from 'zod';
import { ProxyList, RangeList } from './address-rule.ts';

const whole = (least: number, most: number): z.ZodCoercedNumber => {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.coerce.number({ error }).int({ error }).min(least, { error }).max(most, { error });
};
const port = whole(0, 65535);
const url = (protocol: RegExp, example: string): z.ZodOptional<z.ZodURL> =>
  z.url({ protocol, error: `must be a URL such as ${example}` }).optional();

const hexKey = z
  .string()
  .regex(/^[0-9a-f]{64}$/i, { error: 'must be 64 hexadecimal digits' })
  .optional();
const file = z
  .string()
  .transform((path) => resolve(path))
  .optional();

export const PROCESS_ROLES = ['api', 'worker', 'ingest'] as const;
export type ProcessRole = (typeof PROCESS_ROLES)[number];

const roles = z
  .string()
  .default('all')
  .transform((list) => list.split(',').map((word) => word.trim()))
  .transform((words): string[] => words.flatMap((word) => (word === 'all' ? PROCESS_ROLES : word)))
  .pipe(z.array(z.enum(PROCESS_ROLES, { error: 'must be api, worker, ingest or all, separated by commas' })));

const Settings = z.object({
  roles,
  dataDir: z
    .string()
    .default('data')
    .transform((path) => resolve(path)),
  host: z.string().default('127.0.0.1'),
  port: port.default(8080),
  publicUrl: url(/^https?$/, 'https://camfleet.example'),
  mqttPort: port.default(1883),
  syslogPort: port.optional(),
  databaseUrl: url(/^postgres(ql)?$/, 'postgresql://user:password@127.0.0.1/camfleet'),
  redisUrl: url(/^rediss?$/, 'redis://127.0.0.1:6379'),
  mqttUrl: url(/^mqtts?$/, 'mqtt://user:password@127.0.0.1:1883'),
  agentBrokerUrl: url(/^mqtts?$/, 'mqtt://127.0.0.1:1883'),
  brokerCaFile: z.string().optional(),
  adminToken: z
    .string()
    .regex(/^[!-~]{16,}$/, { error: 'must be 16 or more ASCII characters, without spaces' })
    .optional(),
  secretKey: hexKey,
  nextSecretKey: hexKey,
  tlsCertFile: file,
  tlsKeyFile: file,
  mqttTlsCertFile: file,
  mqttTlsKeyFile: file,
  trustedProxies: ProxyList,
  cameraRanges: RangeList,
  webhookRanges: RangeList,
  requestsPerSecond: whole(0, 1_000_000).default(200),
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  deployConcurrency: whole(1, 2000).default(256),
  leaseSeconds: whole(2, 600).default(12),
  cameraTimeoutSeconds: whole(1, 600).default(10),
  driftIntervalSeconds: whole(0, 30 * 86_400).default(3600),
  logPollSeconds: whole(0, 86_400).default(30),
  logPollsPerSecond: whole(1, 1000).default(50),
  searchTimeoutSeconds: whole(1, 240).default(30),
  alertIntervalSeconds: whole(1, 3600).default(15),
});
type Settings = z.output<typeof Settings>;

const VARIABLES: Record<keyof Settings, string> = {
  roles: 'CAMFLEET_ROLE',
  dataDir: 'CAMFLEET_DATA_DIR',
  host: 'CAMFLEET_HOST',
  port: 'CAMFLEET_PORT',
  publicUrl: 'CAMFLEET_PUBLIC_URL',
  mqttPort: 'CAMFLEET_MQTT_PORT',
  syslogPort: 'CAMFLEET_SYSLOG_PORT',
  databaseUrl: 'DATABASE_URL',
  redisUrl: 'REDIS_URL',
  mqttUrl: 'MQTT_URL',
  agentBrokerUrl: 'CAMFLEET_AGENT_BROKER_URL',
  brokerCaFile: 'CAMFLEET_BROKER_CA_FILE',
  adminToken: 'CAMFLEET_ADMIN_TOKEN',
  secretKey: 'CAMFLEET_SECRET_KEY',
  nextSecretKey: 'CAMFLEET_NEXT_SECRET_KEY',
  tlsCertFile: 'CAMFLEET_TLS_CERT_FILE',
  tlsKeyFile: 'CAMFLEET_TLS_KEY_FILE',
  mqttTlsCertFile: 'CAMFLEET_MQTT_TLS_CERT_FILE',
  mqttTlsKeyFile: 'CAMFLEET_MQTT_TLS_KEY_FILE',
  trustedProxies: 'CAMFLEET_TRUSTED_PROXIES',
  cameraRanges: 'CAMFLEET_CAMERA_RANGES',
  webhookRanges: 'CAMFLEET_WEBHOOK_RANGES',
  requestsPerSecond: 'CAMFLEET_REQUESTS_PER_SECOND',
  logLevel: 'CAMFLEET_LOG_LEVEL',
  deployConcurrency: 'CAMFLEET_DEPLOY_CONCURRENCY',
  leaseSeconds: 'CAMFLEET_LEASE_SECONDS',
  cameraTimeoutSeconds: 'CAMFLEET_CAMERA_TIMEOUT_SECONDS',
  driftIntervalSeconds: 'CAMFLEET_DRIFT_INTERVAL_SECONDS',
  logPollSeconds: 'CAMFLEET_LOG_POLL_SECONDS',
  logPollsPerSecond: 'CAMFLEET_LOG_POLLS_PER_SECOND',
  searchTimeoutSeconds: 'CAMFLEET_SEARCH_TIMEOUT_SECONDS',
  alertIntervalSeconds: 'CAMFLEET_ALERT_INTERVAL_SECONDS',
};

/** What processes must have in common to work as one server. */
const SHARED = ['databaseUrl', 'redisUrl', 'mqttUrl', 'secretKey'] as const;

export type ConfigOverrides = Partial<Record<keyof Settings, string | number | undefined>>;

/** The server's settings, validated once. An override wins over the environment. */
export class Config {
  readonly settings: Readonly<Settings>;
  /** Nothing is embedded, so this process may be one of many. */
  readonly isShared: boolean;

  constructor(overrides: ConfigOverrides, env: NodeJS.ProcessEnv) {
    const given = Object.entries(VARIABLES).map(([key, variable]) => {
      const value = overrides[key as keyof Settings] ?? env[variable];
      return [key, value === '' ? undefined : value];
    });
    const result = Settings.safeParse(Object.fromEntries(given));
    if (!result.success) {
      const faults = result.error.issues.map(
        (issue) => `${VARIABLES[issue.path[0] as keyof Settings]} ${issue.message}`,
      );
      throw new Error(`The configuration is not valid: ${[...new Set(faults)].join('; ')}.`);
    }
    this.settings = result.data;
    const missing = SHARED.filter((key) => this.settings[key] === undefined).map((key) => VARIABLES[key]);
    this.isShared = missing.length === 0;
    if (!this.isShared && !PROCESS_ROLES.every((role) => this.has(role))) {
      throw new Error(
        `A process with only the role ${this.settings.roles.join(',')} must share a database, a queue, a broker and a key with the others. Set ${missing.join(', ')}, or run all roles in one process.`,
      );
    }
  }

  has(role: ProcessRole): boolean {
    return this.settings.roles.includes(role);
  }
}
