import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { CameraError } from '#camera-client';
import type { HealthFinding } from '#contracts';
import { DeployedSecrets, DriftWatch, readDrift } from '../../deployments/index.ts';
import { AgentCalls, asHeld, Drivers, Refusal } from '../../drivers/index.ts';
import { CameraLog } from '../../logs/index.ts';
import { Broker, Database, Periodic, Problem, type Camera } from '../../platform/index.ts';
import type { LogKind } from './signs.ts';

/** One lost packet, or a deployment that is just swapping files, must not count against a version. */
const PAUSES_MS = [500, 1500];
const AGENT_LOG_DEADLINE_MS = 20_000;
const AGENT_LOG_PAUSE_MS = 250;
/** An older agent does not tell where its log ends. It sends a line well within this time. */
const OLD_AGENT_MS = 2000;
/** An agent that has lost the broker tries again at least once a minute. */
const RECONNECT_MS = 90_000;
const RECONNECT_PAUSE_MS = 2000;

/** Reaches one changed camera, reads its files, and has its log stored up to this moment. */
@Injectable()
export class CameraVisits {
  constructor(
    private readonly db: Database,
    private readonly drivers: Drivers,
    private readonly driftWatch: DriftWatch,
    private readonly cameraLog: CameraLog,
    private readonly secrets: DeployedSecrets,
    private readonly agents: AgentCalls,
    private readonly broker: Broker,
    private readonly periodic: Periodic,
  ) {}

  /** Null for a camera that has been removed. Whether it has restarted is in its log afterwards. */
  async visit(cameraId: string, template: string, log: LogKind): Promise<HealthFinding | null> {
    for (let tries = 0; ;) {
      const camera = await this.db.camera.findUnique({ where: { id: cameraId } });
      if (!camera) return null;
      // More tries could lock the account.
      if (camera.reach === 'denied') return 'unreachable';
      const finding = await this.examine(camera, template, log).catch((error: unknown) => {
        if (error instanceof CameraError || error instanceof Refusal) return 'unreachable' as const;
        throw error;
      });
      if (finding === 'healthy') return finding;
      const isExcused = log === 'agent' && finding !== 'files-lost' && (await this.mayBeReconnecting(camera));
      const pause = isExcused
        ? RECONNECT_PAUSE_MS
        : finding === 'log-missing'
          ? undefined
          : PAUSES_MS[tries++];
      if (pause === undefined) {
        if (finding === 'files-lost') await this.recordDrift(camera);
        return finding;
      }
      await sleep(pause, undefined, { signal: this.periodic.stopping });
    }
  }

  private async examine(camera: Camera, template: string, log: LogKind): Promise<HealthFinding> {
    const signal = this.periodic.stopping;
    const owned = await this.db.ownedFile.findMany({ where: { cameraId: camera.id, template } });
    const hasFiles = await this.drivers.visit(asHeld(camera), { signal }, async (session) => {
      const drift = await readDrift(session, camera, owned);
      if (drift.some(({ path }) => owned.some((file) => file.path === path))) return false;
      const reading = await session.readLog();
      if (reading)
        await this.cameraLog.record(session.camera, reading, await this.secrets.maskFor(camera.id));
      return true;
    });
    if (!hasFiles) return 'files-lost';
    return log !== 'agent' || (await this.hasAgentLog(camera)) ? 'healthy' : 'log-missing';
  }

  /** The server's own restart, or its broker's, must not count against a version. */
  private async mayBeReconnecting({ id: cameraId }: Camera): Promise<boolean> {
    const { ready, readyAt } = this.broker;
    if (!ready) throw new Problem(503, 'The broker cannot be reached, so no agent can be checked.');
    if (Date.now() - readyAt.getTime() > RECONNECT_MS) return false;
    return (await this.db.agent.count({ where: { cameraId, seenAt: { lt: readyAt } } })) > 0;
  }

  private async hasAgentLog({ id: cameraId }: Camera): Promise<boolean> {
    const signal = this.periodic.stopping;
    const { logEnd } = await this.agents.describe(cameraId, signal);
    if (!logEnd) return sleep(OLD_AGENT_MS, true, { signal });
    const stored = { cameraId, stream: logEnd.stream, seq: { gte: logEnd.seq } };
    for (const deadline = performance.now() + AGENT_LOG_DEADLINE_MS; performance.now() < deadline;) {
      if ((await this.db.agentStream.count({ where: stored })) > 0) return true;
      await sleep(AGENT_LOG_PAUSE_MS, undefined, { signal });
    }
    return false;
  }

  /** So that the camera does not go on showing as in sync. */
  private async recordDrift(camera: Camera): Promise<void> {
    await this.driftWatch.check(camera).catch((error: unknown) => {
      if (!(error instanceof Problem)) throw error;
    });
  }
}
