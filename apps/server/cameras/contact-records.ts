import { Injectable } from '@nestjs/common';
import { CameraError, type CameraIdentity, type Pins } from '#camera-client';
import {
  batchedWrite,
  Database,
  patchRows,
  storable,
  wallToEpochMs,
  type Camera,
  type Patch,
  type Reach,
} from '../platform/index.ts';
import { CALLS_IN } from './delivery-methods.ts';

export interface Probe {
  /** As it is now stored. `unexpectedSerial` says whether another device answered. */
  camera: Camera;
  identity: CameraIdentity;
  taskVersion: string;
}

export function isDenial(error: CameraError): boolean {
  return ['login', 'forbidden', 'pin-mismatch'].includes(error.code);
}

export function clockOffsetSeconds(clock: string | null, timeZone: string): number | null {
  const wallMs = Date.parse(`${clock ?? ''}Z`);
  return Number.isNaN(wallMs) ? null : Math.round((wallToEpochMs(timeZone, wallMs) - Date.now()) / 1000);
}

/** What was learnt at one address, with one login, says nothing once someone has changed them. */
function unedited(
  camera: Camera,
): Partial<Omit<Camera, 'labels' | 'capabilities' | 'pins' | 'drift' | 'heldBy'>> {
  const { id, host, httpPort, https, legacyTls, ftpPort, username, sealedPassword } = camera;
  const { runner, agentPort, timeZone } = camera;
  return {
    id,
    host,
    httpPort,
    https,
    legacyTls,
    ftpPort,
    username,
    sealedPassword,
    runner,
    agentPort,
    timeZone,
  };
}

const AGENT_OFFLINE = 'Its agent is not connected to the broker.';

/** Stores what each contact with a camera has shown: whether it answers, and what it is. */
@Injectable()
export class ContactRecords {
  private readonly noteContact: (patch: Patch<Camera>) => Promise<boolean>;
  /** An error passes several places that note it. Noted again, it could overwrite a later success. */
  private readonly noted = new WeakSet<CameraError>();

  constructor(private readonly db: Database) {
    this.noteContact = batchedWrite(db, async (transaction, patches: Patch<Camera>[]) => {
      const noted = await patchRows(transaction, 'Camera', patches);
      return patches.map(({ id }) => noted.has(id));
    });
  }

  /** Stores the answer that `ask` gets from the camera, or its failure. */
  async probe(
    camera: Camera,
    ask: () => Promise<Omit<Probe, 'camera'>>,
    signal?: AbortSignal,
  ): Promise<Probe> {
    const { identity, taskVersion } = await ask().catch(async (error: unknown) => {
      if (error instanceof CameraError && !signal?.aborted) await this.noteFailure(camera, error);
      throw error;
    });
    return this.noteAnswer(camera, identity, taskVersion);
  }

  /** An answer from a device with another serial overwrites nothing. */
  async noteAnswer(camera: Camera, identity: CameraIdentity, taskVersion: string): Promise<Probe> {
    const [serial, model, firmware] = [identity.serial, identity.model, identity.firmware].map((text) =>
      text ? storable(text).slice(0, 200) : undefined,
    );
    const now = new Date();
    const contact = { reach: 'online', reachError: null, contactedAt: now, seenAt: now } as const;
    const facts =
      serial !== undefined && camera.serial !== null && serial !== camera.serial
        ? { unexpectedSerial: serial }
        : {
            serial: serial ?? camera.serial,
            unexpectedSerial: null,
            model: model ?? camera.model,
            firmware: firmware ?? camera.firmware,
            capabilities: { ...identity.capabilities },
            taskVersion,
            clockOffsetSeconds: clockOffsetSeconds(identity.clock, camera.timeZone),
          };
    // The stranger may have been accepted while it was being asked.
    const expected = { ...unedited(camera), ...(facts.unexpectedSerial && { serial: camera.serial }) };
    await this.noteContact({ id: camera.id, expected, change: { ...contact, ...facts } });
    return { camera: { ...camera, ...contact, ...facts }, identity, taskVersion };
  }

  async noteFailure(camera: Camera, error: CameraError): Promise<void> {
    if (this.noted.has(error)) return;
    this.noted.add(error);
    const reach: Reach = isDenial(error) ? 'denied' : 'offline';
    const change = { reach, reachError: storable(error.message), contactedAt: new Date() };
    await this.noteContact({ id: camera.id, expected: unedited(camera), change });
  }

  /** They are added to the stored ones, since another visit may have pinned another protocol meanwhile. */
  async noteNewPins(camera: Camera, seen: Pins): Promise<void> {
    const learnt = Object.entries(seen).filter(([protocol]) => !(protocol in (camera.pins as Pins)));
    if (learnt.length === 0) return;
    await this.db.$executeRaw`
      UPDATE "Camera" c SET pins = ${JSON.stringify(Object.fromEntries(learnt))}::jsonb || c.pins
      WHERE id = ${camera.id}::uuid AND to_jsonb(c) @> ${JSON.stringify(unedited(camera))}::jsonb`;
  }

  /**
   * A camera that calls in is as reachable as its agent. One that comes back is enrolled again, unless it is known
   * and was only briefly away: after a break in the network, that would be the whole fleet at once.
   */
  async noteAgents(agents: readonly { id: string; online: boolean }[]): Promise<void> {
    await this.db.$executeRaw`
      UPDATE "Camera" c SET reach = (CASE WHEN a.online THEN 'online' ELSE 'offline' END)::"Reach",
        "reachError" = CASE WHEN NOT a.online THEN ${AGENT_OFFLINE} END,
        "contactedAt" = CASE WHEN NOT a.online OR (c."reachError" = ${AGENT_OFFLINE} AND c."taskVersion" IS NOT NULL
          AND c."contactedAt" > now() - interval '5 minutes') THEN now() END
      FROM json_to_recordset(${JSON.stringify(agents)}::json) AS a(id uuid, online boolean)
      WHERE c.id = ANY(${agents.map(({ id }) => id)}::uuid[]) AND a.id = c.id
        AND ${CALLS_IN} AND c.runner = 'edge' AND a.online <> (c.reach = 'online')`;
  }
}
