import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { CameraError } from '#camera-client';
import type { AgentInstallRequest, AgentInstalled, AgentRemoved } from '#contracts';
import { Audit } from '../../access/audit.ts';
import { taskDirOf, type Probe } from '../../cameras/camera-links.ts';
import { CameraLock, type HeldCamera } from '../../deployments/camera-lock.ts';
import { Deliveries } from '../../deployments/deliveries.ts';
import type { Delivery } from '../../deployments/delivery.ts';
import { Failure, Refusal } from '../../deployments/failure.ts';
import { Handover } from '../../deployments/handover.ts';
import { assertOneRunner, formerPlacement, runnerOf } from '../../deployments/placement.ts';
import { assertManageable, isTaskPath } from '../../deployments/reported-state.ts';
import { Database, type Camera } from '../../platform/database/database.ts';
import type { Actor } from '../../platform/http/endpoint.ts';
import { Problem } from '../../platform/http/problem.ts';
import { errorMessage } from '../../platform/log.ts';
import { sha256 } from '../../platform/secrets.ts';
import { AgentAccounts } from '../agent-accounts.ts';
import { AgentCalls } from '../agent-calls.ts';
import { AgentSite, type Wanted } from './agent-site.ts';
import { chooseBinary } from './binaries.ts';
import { bridgeTask } from './firmware-tasks.ts';
import { AGENT_HOME, readLaunch, releasePaths, SCRIPT_PATH } from './launch-script.ts';

const DEFAULT_WAIT_SECONDS = 90;
const POLL_MS = 250;

interface Visit extends HeldCamera {
  site: AgentSite;
  delivery: Delivery;
  probe: Probe;
}

/** The camera as it is reached to talk to its firmware. */
function firmwareOf(camera: Camera): Camera {
  const taskDir = camera.runner === 'firmware' ? camera.taskDir : null;
  const delivery = camera.delivery === 'mqtt' ? 'ftp' : camera.delivery;
  return { ...camera, runner: 'firmware', taskDir, delivery, heldBy: null };
}

function without(release: string | null): Wanted {
  return release === null ? [] : Object.values(releasePaths(release)).map((path) => [path, null]);
}

/** Puts the static agent on a camera beside its firmware, upgrades it, and takes it off again. */
@Injectable()
export class AgentInstaller {
  constructor(
    private readonly db: Database,
    private readonly lock: CameraLock,
    private readonly deliveries: Deliveries,
    private readonly handover: Handover,
    private readonly accounts: AgentAccounts,
    private readonly calls: AgentCalls,
    private readonly audit: Audit,
  ) {}

  install(actor: Actor, found: Camera, request: AgentInstallRequest): Promise<AgentInstalled> {
    return this.visit(found, 'Installing the agent.', async (visit) => {
      const { camera, site, delivery, probe } = visit;
      await this.assertRoom(visit);
      const bridge: Wanted = [
        [site.bridgePath, request.bridge === false ? null : bridgeTask(probe.identity.capabilities)],
      ];
      const slots = await site.slotsWith(
        [...bridge, ...site.launching({ release: null, fallback: null })],
        probe.taskVersion,
      );
      const { architecture, binary } = await chooseBinary(delivery, request);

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
      if (tasks.length > 0) await this.handover.record(camera, tasks, free);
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
        `The firmware holds the camera's HTTP port, so the agent needs another. ${cure}`,
      );
    }
    if (camera.runner === 'edge') assertOneRunner({ ...camera, heldBy: null });
    if (await site.read(`${AGENT_HOME}/config.json`)) {
      throw new Refusal(
        'not-ours',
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
        (obstacle: unknown) => `Going back was not confirmed: ${errorMessage(obstacle)}`,
      );
      throw new Problem(
        502,
        [errorMessage(error), words && `It said: ${words}`, after].filter(Boolean).join(' '),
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
      return 'It has been taken off the camera again.';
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

  private visit<T extends { changed: boolean }>(
    found: Camera,
    purpose: string,
    work: (visit: Visit) => Promise<T>,
  ): Promise<T> {
    return this.lock.hold(found, async (held) => {
      const { camera, signal, note } = held;
      const firmware = firmwareOf(camera);
      note(purpose);
      try {
        return await this.deliveries.use(firmware, { signal, note }, async (delivery) => {
          const probe = await delivery.probe();
          assertManageable(probe.camera);
          return work({
            ...held,
            delivery,
            probe,
            site: new AgentSite(delivery, taskDirOf(firmware), signal),
          });
        });
      } catch (error) {
        if (!(error instanceof Failure || error instanceof CameraError)) throw error;
        throw new Problem(error instanceof Refusal ? 409 : 502, `${camera.name}: ${error.message}`);
      }
    });
  }
}
