// The database, the queue, the broker, HTTP, settings and keys.
export { callerNetwork, cameraCheck, webhookCheck } from './address-rule.ts';
export { Broker, isCameraId } from './broker/broker.ts';
export { Config, PROCESS_ROLES, type ConfigOverrides } from './config.ts';
export { csvLine, unguarded } from './csv-cells.ts';
export { DataFolder } from './data-folder.ts';
export { batched, batchedWrite } from './database/batched.ts';
export {
  createPool,
  Database,
  DeploymentState,
  inTransaction,
  Prisma,
  RolloutState,
  type Agent,
  type ApiToken,
  type Camera,
  type Deployment,
  type DeploymentKind,
  type OwnedFile,
  type Reach,
  type Rollout,
  type SavedSearch,
  type Session,
  type TaskSet,
  type Template,
  type TemplateVersion,
  type Transaction,
  type User,
  type Variable,
  type Webhook,
} from './database/database.ts';
export { despiteDeadlocks } from './database/deadlocks.ts';
export { EmbeddedPostgres } from './database/embedded-postgres.ts';
export {
  appliedMigrations,
  applyMigration,
  lockMigrations,
  migrate,
  refuseUnknown,
  shippedMigrations,
  type Migration,
} from './database/migrate.ts';
export { patchRows, type Patch } from './database/patch-rows.ts';
export { PostgresCluster } from './database/postgres-cluster.ts';
export { removeProgramCopy } from './database/postgres-programs.ts';
export { storable } from './database/storable.ts';
export { within } from './deadline.ts';
export { createApplication } from './http/application.ts';
export { Endpoint, REQUIRED_ROLE } from './http/endpoint.ts';
export { announcedBytes, SMALL_BODY_BYTES, USUAL_BODY_BYTES } from './http/limits.ts';
export { describeApi, prefixRoutes } from './http/openapi.ts';
export { Problem, tooMany } from './http/problem.ts';
export { RateLimit, Slots } from './http/rate-limit.ts';
export { whenReplyEnds } from './http/reply-end.ts';
export { CURRENT_KEY_SETTING, idOf, KEY_FILE, KeyRing, NEXT_KEY_FILE } from './key-ring.ts';
export { Leadership } from './leadership.ts';
export { listen, listenFailure, localUrl, withoutLogin } from './listen.ts';
export { errorMessage, Log } from './log.ts';
export { packagePath } from './package-root.ts';
export { Periodic } from './periodic.ts';
export { PlatformModule, type Platform } from './platform.module.ts';
export { QueueName, Queues, type Tally } from './queue/queues.ts';
export { Rounds } from './queue/rounds.ts';
export { randomSecret, sameSecret, Secrets, sha256 } from './secrets.ts';
export { deleteSetting, readSetting, writeSetting } from './stored-settings.ts';
export { wallToEpochMs, zoneOffsetMs } from './time-zones.ts';
export { readCertificates } from './tls-files.ts';
