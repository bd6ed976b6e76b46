import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { CameraChange, NewCamera } from '#contracts';
import { cameraCheck, Config, Secrets, type Camera, type Transaction } from '../platform/index.ts';
import { newSettings, planEdit, type Edit } from './camera-edit.ts';
import { SETTINGS, settingsOf } from './camera-settings.ts';
import { callsIn } from './delivery-methods.ts';

const COLUMNS = ['id', 'sealedPassword', ...SETTINGS].map((column) => `"${column}"`).join(', ');
const INSERT = `
  INSERT INTO "Camera" (${COLUMNS})
  SELECT ${COLUMNS} FROM jsonb_populate_recordset(NULL::"Camera", $1::jsonb)`;

/** The next deployment takes the task files from the runner that had them before the first such edit. */
const MOVED =
  '(c.runner, c."agentPort", c."taskDir", c.delivery) IS DISTINCT FROM (n.runner, n."agentPort", n."taskDir", n.delivery)';
const PLACEMENT = ['runner', 'agentPort', 'taskDir', 'delivery', 'ftpPort']
  .map((field) => `'${field}', c."${field}"`)
  .join(', ');

const UPDATE = `
  UPDATE "Camera" c SET
    ${SETTINGS.map((field) => `"${field}" = n."${field}"`).join(', ')},
    "sealedPassword" = coalesce(n."sealedPassword", c."sealedPassword"),
    "heldBy" = coalesce(c."heldBy", CASE WHEN ${MOVED} THEN jsonb_build_object(${PLACEMENT}) END),
    "driftCheckedAt" = CASE WHEN NOT (${MOVED}) THEN c."driftCheckedAt" END,
    pins = c.pins - e."stalePins",
    reach = CASE WHEN e."enrolAgain" THEN 'unknown' ELSE c.reach END,
    "reachError" = CASE WHEN NOT e."enrolAgain" THEN c."reachError" END,
    "contactedAt" = CASE WHEN NOT e."enrolAgain" THEN c."contactedAt" END
  FROM jsonb_to_recordset($1::jsonb) AS e(camera jsonb, "stalePins" text[], "enrolAgain" boolean),
       jsonb_populate_record(NULL::"Camera", e.camera) AS n
  WHERE c.id = n.id`;

/** Writes the settings of one camera or of thousands, by the same rules. */
@Injectable()
export class CameraStore {
  constructor(
    private readonly secrets: Secrets,
    private readonly config: Config,
  ) {}

  /** Until the transaction ends, nobody else adds, edits or removes a camera. Take it before reading. */
  async lock(transaction: Transaction): Promise<void> {
    await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('camfleet.inventory'))`;
  }

  plan(camera: Camera, change: CameraChange): Edit {
    return planEdit(settingsOf(camera), () => this.secrets.unseal(camera.sealedPassword), change);
  }

  /** Why this new camera or edit is refused for its host, or null. A name is judged at each connection instead. */
  hostFault(change: NewCamera | Edit): string | null {
    if ('fields' in change && !change.fields.includes('host')) return null;
    const { host, delivery } = 'fields' in change ? change.settings : change;
    return delivery && callsIn({ delivery }) ? null : cameraCheck(this.config.settings)(host);
  }

  async create(
    cameras: readonly NewCamera[],
    transaction: Transaction,
  ): Promise<Pick<Camera, 'id' | 'name'>[]> {
    const rows = cameras.map((camera) => ({
      id: randomUUID(),
      ...newSettings(camera),
      sealedPassword: this.secrets.seal(camera.password ?? ''),
    }));
    await transaction.$executeRawUnsafe(INSERT, JSON.stringify(rows));
    return rows;
  }

  async update(edits: readonly (Edit & { id: string })[], transaction: Transaction): Promise<void> {
    const rows = edits.map(({ id, settings, password, stalePins, enrolAgain }) => {
      const sealedPassword = password === undefined ? null : this.secrets.seal(password);
      return { camera: { id, ...settings, sealedPassword }, stalePins, enrolAgain };
    });
    if (rows.length > 0) await transaction.$executeRawUnsafe(UPDATE, JSON.stringify(rows));
  }

  /** Every row that refers to the cameras goes with them. */
  async delete(ids: string[], transaction: Transaction): Promise<void> {
    // In the order in which log writes lock them.
    await transaction.$executeRaw`SELECT FROM "Camera" WHERE id = ANY(${ids}::uuid[]) ORDER BY id FOR UPDATE`;
    await transaction.camera.deleteMany({ where: { id: { in: ids } } });
  }
}
