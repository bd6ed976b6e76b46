import { Injectable } from '@nestjs/common';
import {
  CameraClient,
  CameraError,
  identityFrom,
  TASK_DIR,
  type CameraAccess,
  type CameraIdentity,
  type Pins,
} from '#camera-client';
import { AgentCalls } from '../agents/agent-calls.ts';
import { cameraCheck } from '../platform/address-rule.ts';
import { Config } from '../platform/config.ts';
import { batchedWrite } from '../platform/database/batched.ts';
import { Database, type Camera, type Reach } from '../platform/database/database.ts';
import { patchRows, type Patch } from '../platform/database/patch-rows.ts';
import { storable } from '../platform/database/storable.ts';
import { Problem } from '../platform/http/problem.ts';
import { Secrets } from '../platform/secrets.ts';
import { wallToEpochMs } from '../platform/time-zones.ts';

/** Beside a firmware event manager the agent has its own folder, so that no event runs twice. */
export const AGENT_TASK_DIR = '/mnt/flash/camfleet/task';

export function taskDirOf({
  taskDir,
  runner,
  agentPort,
  delivery,
}: Pick<Camera, 'taskDir' | 'runner' | 'agentPort' | 'delivery'>): string {
  return (
    taskDir ?? (runner === 'edge' && (agentPort !== null || delivery === 'mqtt') ? AGENT_TASK_DIR : TASK_DIR)
  );
}

export interface CameraLink {
  camera: Camera;
  /** The device itself: its identity, its parameters and its files. */
  device: CameraClient;
  /** Whatever runs its tasks: `eventtask.cgi` and `syslog.cgi`. */
  runner: CameraClient;
  taskDir: string;
}

export interface Probe {
  /** As it is now stored. `unexpectedSerial` says whether another device answered. */
  camera: Camera;
  identity: CameraIdentity;
  taskVersion: string;
}

function isDenial(error: CameraError): boolean {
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

/** The one way to a camera. It is the only place that hands a camera's password to the network. */
@Injectable()
export class CameraLinks {
  private readonly noteContact: (patch: Patch<Camera>) => Promise<boolean>;
  /** An error passes several places that note it. Noted again, it could overwrite a later success. */
  private readonly noted = new WeakSet<CameraError>();

  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly config: Config,
    private readonly agents: AgentCalls,
  ) {
    this.noteContact = batchedWrite(db, async (transaction, patches: Patch<Camera>[]) => {
      const noted = await patchRows(transaction, 'Camera', patches);
      return patches.map(({ id }) => noted.has(id));
    });
  }

  /** Afterwards it closes every connection, stores new pins, and notes a refused login. */
  async use<T>(camera: Camera, work: (link: CameraLink) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const access: CameraAccess = {
      host: camera.host,
      httpPort: camera.httpPort,
      https: camera.https,
      legacyTls: camera.legacyTls,
      delivery: camera.delivery === 'mqtt' ? 'ftp' : camera.delivery,
      filePort: camera.ftpPort,
      username: camera.username,
      password: this.secrets.unseal(camera.sealedPassword),
      pins: camera.pins as Pins,
      checkAddress: cameraCheck(this.config.settings),
    };
    const options = { signal, timeoutMs: this.config.settings.cameraTimeoutSeconds * 1000 };
    const device = new CameraClient(access, options);
    const runner =
      camera.runner === 'edge' && camera.agentPort !== null
        ? new CameraClient({ ...access, httpPort: camera.agentPort, https: false }, options)
        : device;
    try {
      return await work({ camera, device, runner, taskDir: taskDirOf(camera) });
    } catch (error) {
      if (error instanceof CameraError && isDenial(error)) await this.noteFailure(camera, error);
      throw error;
    } finally {
      device.close();
      runner.close();
      await this.storeNewPins(camera, device.pins);
    }
  }

  /** They are added to the stored ones, since another visit may have pinned another protocol meanwhile. */
  private async storeNewPins(camera: Camera, seen: Pins): Promise<void> {
    const learnt = Object.entries(seen).filter(([protocol]) => !(protocol in (camera.pins as Pins)));
    if (learnt.length === 0) return;
    await this.db.$executeRaw`
      UPDATE "Camera" c SET pins = ${JSON.stringify(Object.fromEntries(learnt))}::jsonb || c.pins
      WHERE id = ${camera.id}::uuid AND to_jsonb(c) @> ${JSON.stringify(unedited(camera))}::jsonb`;
  }

  /** For a person's request: `work` starts once the camera has proved to be itself, and failures are problems. */
  async useVerified<T>(camera: Camera, work: (link: CameraLink, probe: Probe) => Promise<T>): Promise<T> {
    try {
      return await this.use(camera, async (link) => {
        const probe = await this.probe(link);
        const { name, unexpectedSerial } = probe.camera;
        if (unexpectedSerial === null) return work(link, probe);
        const cure = 'If the camera was replaced, "camfleet cameras accept" takes the new one on.';
        throw new Problem(
          409,
          `Another device, ${unexpectedSerial}, answers at the address of ${name}. ${cure}`,
        );
      });
    } catch (error) {
      throw error instanceof CameraError ? new Problem(502, `${camera.name}: ${error.message}`) : error;
    }
  }

  /** Asks the camera what it is, and stores the answer. A stranger's answer overwrites nothing. */
  async probe({ camera, device, runner }: CameraLink, signal?: AbortSignal): Promise<Probe> {
    let identity: CameraIdentity;
    let taskVersion: string;
    try {
      if (camera.delivery === 'mqtt') {
        const answer = await this.agents.describe(camera.id, signal);
        [identity, taskVersion] = [identityFrom(answer.parameters), answer.taskVersion];
      } else {
        identity = await device.identify();
        taskVersion = (await runner.taskVersion()).supported;
      }
    } catch (error) {
      if (error instanceof CameraError && !signal?.aborted) await this.noteFailure(camera, error);
      throw error;
    }
    return this.noteAnswer(camera, identity, taskVersion);
  }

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
}
