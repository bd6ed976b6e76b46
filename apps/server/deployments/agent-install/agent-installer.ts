import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { AgentInstalled, AgentInstallRequest, AgentRemoved } from '#contracts';
import { Audit, type Actor } from '../../access/index.ts';
import { fileProtocolOf, type Probe } from '../../cameras/index.ts';
import {
  AgentAccounts,
  AgentCalls,
  asProblem,
  assertOneRunner,
  assertSameDevice,
  Drivers,
  Failure,
  formerPlacement,
  isTaskPath,
  Refusal,
  runnerOf,
  taskDirOf,
  type CameraSession,
} from '../../drivers/index.ts';
import { Database, errorMessage, Problem, sha256, storable, type Camera } from '../../platform/index.ts';
import { CameraLeases } from '../execution/camera-leases.ts';
import { LeaseLost, type Lease } from '../execution/lease.ts';
import { RunnerChanges } from '../execution/runner-change.ts';
import { AgentSite, type Wanted } from './agent-site.ts';
import { chooseBinary } from './binaries.ts';
import { bridgeTask } from './firmware-tasks.ts';
import { AGENT_HOME, readLaunch, releasePaths, SCRIPT_PATH } from './launch-script.ts';

const DEFAULT_WAIT_SECONDS = 90;
const POLL_MS = 250;

interface Visit {
  /** As it is now that nothing else can change its files. */
  camera: Camera;
  /** Fires when the lease can no longer be kept. */
  signal: AbortSignal;
  note: (detail: string) => void;
  site: AgentSite;
  session: CameraSession;
  probe: Probe;
}

/** The camera as it is reached to talk to its firmware. */
function firmwareOf(camera: Camera): Camera {
  const taskDir = camera.runner === 'firmware' ? camera.taskDir : null;

  return { ...camera, runner: 'firmware', taskDir, delivery: fileProtocolOf(camera), heldBy: null };
}

function without(release: string | null): Wanted {
  return release === null ? [] : Object.values(releasePaths(release)).map((path) => [path, null]);
}

/** Puts the static agent on a camera beside its firmware, upgrades it, and takes it off again. */
@Injectable()
export class AgentInstaller {
  constructor(
    private readonly db: Database,
    private readonly leases: CameraLeases,
    private readonly drivers: Drivers,
    private readonly runnerChanges: RunnerChanges,
    private readonly accounts: AgentAccounts,
    private readonly calls: AgentCalls,
    private readonly audit: Audit,
  ) {}

  install(actor: Actor, found: Camera, request: AgentInstallRequest): Promise<AgentInstalled> {
    return this.visit(found, 'Installing the agent.', async (visit) => {
      const { camera, site, session, probe } = visit;
      await this.assertRoom(visit);
      const bridge: Wanted = [
        [site.bridgePath, request.bridge === false ? null : bridgeTask(probe.identity.capabilities)],
      ];
      const slots = await site.slotsWith(
        [...bridge, ...site.launching({ release: null, fallback: null })],
        probe.taskVersion,
      );
      const { architecture, binary } = await chooseBinary(session, request);

      const { model, serial, firmware, capabilities } = probe.camera;
      const issued = await this.accounts.configOf({ ...camera, model, serial, firmware, capabilities });
      const settings = { ...issued.config, stateDir: `${AGENT_HOME}/state` };
      const release = sha256(sha256(binary) + JSON.stringify(settings)).slice(0, 12);
      const config = Buffer.from(`${JSON.stringify({ ...settings, release }, null, 2)}\n`);
      await this.audit.record(actor, {
        action: 'camera.install-agent',
        subject: camera.name,
        detail: { architecture, release },
      });

      const paths = releasePaths(release);
      const files: Wanted = [
        [paths.binary, binary],
        [paths.config, config],
        [paths.trial, null],
      ];
      const outcome = await this.switchTo(
        visit,
        release,
        files,
        bridge,
        request.waitSeconds ?? DEFAULT_WAIT_SECONDS,
      );
      return { ...outcome, release, architecture, slots, warnings: issued.warnings };
    });
  }

  uninstall(actor: Actor, found: Camera): Promise<AgentRemoved> {
    return this.visit(found, 'Removing the agent.', async ({ camera, site }) => {
      if (!(await site.read(SCRIPT_PATH)) && !(await site.read(site.launcherPath))) return { changed: false };
      const holder = formerPlacement(camera) ?? camera;
      const owned = await this.db.ownedFile.findMany({ where: { cameraId: camera.id } });
      const tasks = owned.filter(
        ({ path }) => holder.runner === 'edge' && isTaskPath(path, taskDirOf(holder)),
      );
      if (camera.runner === 'edge' && tasks.length > 0) {
        const cure = `Roll out their removal, or run "camfleet cameras edit ${camera.name} --runner firmware" first.`;
        throw new Problem(409, `The agent of ${camera.name} runs templates. ${cure}`);
      }
      await this.audit.record(actor, { action: 'camera.uninstall-agent', subject: camera.name });
      await site.put(tasks.map(({ path }) => [path, null]));
      await site.clear();
      const moved = tasks.map((file) => ({
        ...file,
        path: posix.join(taskDirOf(camera), posix.basename(file.path)),
      }));
      const free = [];
      for (const file of moved) if (!(await site.read(file.path))) free.push(file);
      if (tasks.length > 0) await this.runnerChanges.record(camera, tasks, free);
      if ((await this.accounts.passwordOf(camera.id)) !== null)
        await this.accounts.revoke(actor, camera, false);
      return { changed: true };
    });
  }

  private async assertRoom({ camera, site }: Visit): Promise<void> {
    if (camera.runner === 'edge' && runnerOf(camera) === 'device') {
      const cure = `Run "camfleet cameras edit ${camera.name} --agent-port 8081", or set its delivery to mqtt.`;
      throw new Refusal(
        'unsupported',
        `The firmware uses the camera's HTTP port, so the agent needs another. ${cure}`,
      );
    }
    if (camera.runner === 'edge') assertOneRunner({ ...camera, heldBy: null });
    if (await site.read(`${AGENT_HOME}/config.json`)) {
      throw new Refusal(
        'conflict',
        `${AGENT_HOME}/config.json shows an agent that was installed another way. Remove that first.`,
      );
    }
    const where = { cameraId: camera.id, path: { in: [site.launcherPath, site.bridgePath] } };
    const taken = await this.db.ownedFile.findFirst({ where });
    if (taken)
      throw new Refusal('conflict', `The template ${taken.template} has ${taken.path}. Rename it there.`);
  }

  /** The release that ran before stays on the camera until this one has reported, and comes back if it does not. */
  private async switchTo(
    visit: Visit,
    release: string,
    files: Wanted,
    bridge: Wanted,
    waitSeconds: number,
  ): Promise<Pick<AgentInstalled, 'changed' | 'version'>> {
    const { site, note } = visit;
    const before = readLaunch(await site.read(SCRIPT_PATH));
    const proven = before.fallback ?? before.release;
    const fallback = proven === release ? null : proven;
    let changed: boolean;
    let version: string;
    try {
      changed = await site.put([...files, ...site.launching({ release, fallback }), ...bridge]);
      version = await this.heartbeat(visit, release, waitSeconds);
    } catch (error) {
      if (visit.signal.aborted || proven === release) throw error;
      const words = await site.lastWords().catch(() => '');
      const after = await this.goBack(visit, release, fallback).catch(
        (obstacle: unknown) =>
          `The restore of the previous agent was not confirmed: ${errorMessage(obstacle)}`,
      );
      throw new Problem(
        502,
        [errorMessage(error), words && `The agent reported: ${words}`, after].filter(Boolean).join(' '),
      );
    }
    note(`Release ${release} has reported.`);
    const outdated = [before.release, fallback].filter((other) => other !== release);
    await site.put([
      ...site.launching({ release, fallback: null }),
      [releasePaths(release).trial, null],
      ...[...new Set(outdated)].flatMap(without),
    ]);
    return { changed, version };
  }

  private async goBack(visit: Visit, failed: string, proven: string | null): Promise<string> {
    if (proven === null) {
      await visit.site.clear();
      return 'It was removed from the camera again.';
    }
    await visit.site.put([...visit.site.launching({ release: proven, fallback: null }), ...without(failed)]);
    await this.heartbeat(visit, proven, DEFAULT_WAIT_SECONDS);
    // The failed release's launcher may have counted a tick in the meantime.
    await visit.site.put([[releasePaths(failed).trial, null]]);
    return 'The previous agent is running again.';
  }

  /** Returns the agent's version. A stored heartbeat may be old, so the agent must also answer. */
  private async heartbeat({ camera, signal }: Visit, release: string, seconds: number): Promise<string> {
    const deadline = performance.now() + seconds * 1000;
    while (performance.now() < deadline) {
      const agent = await this.db.agent.findFirst({ where: { cameraId: camera.id, online: true, release } });
      const answer = agent && (await this.calls.describe(camera.id, signal).catch(() => null));
      if (agent && answer?.release === release) return agent.version ?? '';
      await sleep(POLL_MS, undefined, { signal });
    }
    const cure = 'Check that the camera can reach the broker at CAMFLEET_AGENT_BROKER_URL.';
    throw new Failure('timeout', `The agent sent no heartbeat within ${seconds} s. ${cure}`);
  }

  /** Does the work as a deployment of the kind `agent`, so that others wait for it and the camera's history shows it. */
  private async visit<T extends { changed: boolean }>(
    found: Camera,
    purpose: string,
    work: (visit: Visit) => Promise<T>,
  ): Promise<T> {
    const lease = await this.leases.takeNow(found, 'agent');
    return this.leases
      .keep(lease, 0, async (signal) => {
        await lease.move('done');
        lease.note(purpose);
        const result = await this.onFirmware(lease, signal, work).catch(async (error: unknown) => {
          await lease.move('fail', {
            data: { cause: 'agent-install', reason: storable(errorMessage(error)) },
          });
          throw error;
        });
        await lease.move('done', { data: { changed: result.changed } });
        return result;
      })
      .catch((error: unknown) => {
        if (!(error instanceof LeaseLost)) throw error;
        throw new Problem(409, `The work on ${found.name} was interrupted. Try again.`);
      });
  }

  private async onFirmware<T>(
    lease: Lease,
    signal: AbortSignal,
    work: (visit: Visit) => Promise<T>,
  ): Promise<T> {
    const { camera } = lease;
    const firmware = firmwareOf(camera);
    const note = (detail: string): void => lease.note(detail);
    try {
      return await this.drivers.visit(firmware, { signal, note }, async (session) => {
        const probe = await session.probe();
        assertSameDevice(probe.camera);
        const site = new AgentSite(session, taskDirOf(firmware), signal);
        return work({ camera, signal, note, session, probe, site });
      });
    } catch (error) {
      throw asProblem(camera, error);
    }
  }
}
