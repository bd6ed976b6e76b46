import type { Client } from '../test-server.ts';
import type { Dice } from './dice.ts';
import { render, type Inputs } from './templates.ts';
import { Values, type Owner } from './values.ts';
import type { WatchedCamera } from './watched-camera.ts';

/** What all operators share. After a kill, `server` is the new process. */
export interface Run {
  server: Client;
  covered: Set<string>;
}

export interface OrderedRollout {
  template: string;
  /** Null for a removal. */
  version: number | null;
  offline: string;
  /** Each camera's inputs at the start, and at each retry that came `after` a deployment refused for them. */
  inputs: Map<WatchedCamera, { after: number; inputs: Inputs }[]>;
}

/** Works on cameras, labels and templates that no other operator has, and writes down what it asked for. */
export class Operator {
  readonly templates: string[];
  readonly values = new Values();
  readonly rollouts = new Map<number, OrderedRollout>();
  /** The rollout that each rollback undoes. */
  readonly rollbacks = new Map<number, number>();
  /** By deployment. Null for a repair that is to restore the deployed bytes. */
  readonly repairs = new Map<number, Inputs | null>();
  /** Deployments that were being undone when their rollout was cancelled or rolled back. */
  readonly stopped = new Set<number>();
  readonly steps: string[] = [];
  private words = 0;

  constructor(
    readonly run: Run,
    readonly name: string,
    readonly cameras: WatchedCamera[],
    readonly dice: Dice,
  ) {
    this.templates = ['door', 'gate', 'lamp'].map((word) => `${name}-${word}`);
  }

  readonly api: Client['api'] = (...request) => this.run.server.api(...request);

  did(kind: string, detail: unknown = '') {
    this.run.covered.add(kind);
    const seconds = (performance.now() / 1000).toFixed(1);
    this.steps.push(`${seconds} s ${kind} ${typeof detail === 'string' ? detail : JSON.stringify(detail)}`);
  }

  /** No earlier step has used it. */
  newWord() {
    return `w${++this.words}`;
  }

  async setValue(owner: Owner, key: string, value: string | null) {
    const whose = typeof owner === 'string' ? { label: owner } : { camera: owner.name };
    await this.api('PATCH', 'variables', {
      ...whose,
      ...(value === null ? { unset: [key] } : { set: [{ key, value }] }),
    });
    this.values.set(owner, key, value);
    this.did(`${value === null ? 'unset' : 'set'} for a ${whose.label ? 'group' : 'camera'}`, {
      ...whose,
      [key]: value,
    });
  }

  async relabel(camera: WatchedCamera, labels: Record<string, string>) {
    await this.api('PATCH', `cameras/${camera.name}`, { labels });
    Object.assign(camera.labels, labels);
    this.did('relabel', { [camera.name]: labels });
  }

  async rename(camera: WatchedCamera) {
    const name = `${camera.device.name}-${this.newWord()}`;
    await this.api('PATCH', `cameras/${camera.name}`, { name });
    this.did('rename', `${camera.name} to ${name}`);
    camera.name = name;
  }

  /** Null if there was nothing to remove. */
  async start(template: string, version: number | null, cameras = this.cameras, settings = {}) {
    const request = {
      template,
      ...(version === null ? { remove: true } : { version }),
      cameras: cameras.map(({ name }) => name),
      ...settings,
    };
    const { status, body, text } = await this.run.server.request('POST', 'rollouts', request);
    if (status === 422 && version === null) return null;
    if (status !== 201) throw new Error(`${JSON.stringify(request)}: ${status} ${text}`);
    const members = cameras.filter(
      ({ name }) => version !== null || body.cameras.some((c) => c.name === name),
    );
    const inputs = new Map(
      members.map((camera) => [camera, [{ after: 0, inputs: this.values.today(camera) }]]),
    );
    this.rollouts.set(body.id, { template, version, offline: body.settings.offline, inputs });
    this.did(version === null ? 'removal' : 'rollout', `${body.id} ${JSON.stringify(request)}`);
    return body.id as number;
  }

  /** Whether a retry of this rollout could give a camera current values. */
  lacksValues(id: number) {
    const { template, version, inputs } = this.rollouts.get(id) ?? {};
    return !!version && [...inputs!.values()].some((all) => !render(template!, version, all.at(-1)!.inputs));
  }

  /** The server may refuse. Where `lacksValues`, a retry needs the rollout at rest, to tell who was refused. */
  async command(id: number, command: string) {
    const before = command === 'retry' ? await this.api('GET', `rollouts/${id}`) : { cameras: [] };
    const { status, body, text } = await this.run.server.request('POST', `rollouts/${id}/${command}`);
    if (status === 409) return this.did('refused', `${command} ${id}`);
    if (status >= 300) throw new Error(`${command} ${id}: ${status} ${text}`);
    this.did(command, `${id}: ${body.state}, ${body.cameras.map(({ state }) => state).join(' ')}`);
    for (const { name, cause, deployment } of before.cameras) {
      if (cause !== 'render') continue;
      const camera = this.cameras.find((one) => one.name === name)!;
      const inputs = this.values.today(camera);
      this.rollouts.get(id)!.inputs.get(camera)!.push({ after: deployment, inputs });
    }
    if (body.rollback !== null) this.rollbacks.set(body.rollback, id);
    if (command !== 'cancel' && command !== 'rollback') return;
    for (const { state, deployment } of body.cameras)
      if (state === 'stranded' || state === 'restoring') this.stopped.add(deployment);
  }

  async repair(cameras: WatchedCamera[], asDeployed: boolean) {
    const { items } = await this.api('POST', 'fleet/repair', {
      cameras: cameras.map(({ name }) => name),
      asDeployed,
    });
    for (const { camera: name, deployment } of items) {
      const camera = cameras.find((one) => one.name === name)!;
      this.repairs.set(deployment, asDeployed ? null : this.values.today(camera));
    }
    this.did(asDeployed ? 'repair as deployed' : 'repair', items);
  }

  /** Unlike `repair`, it also goes to a camera that holds no template. */
  async repairOne({ name }: WatchedCamera) {
    const { id } = await this.api('POST', `cameras/${name}/repair?asDeployed=true`);
    this.repairs.set(id, null);
    this.did('repair as deployed', `${name}: ${id}`);
  }

  /** A camera that is busy or down cannot be checked. */
  async checkDrift(camera: WatchedCamera, driftPolicy: 'report' | 'repair') {
    await this.api('PATCH', `cameras/${camera.name}`, { driftPolicy });
    const { status, body, text } = await this.run.server.request(
      'POST',
      `cameras/${camera.name}/drift-check`,
    );
    if (![200, 409, 502].includes(status)) throw new Error(`drift check: ${status} ${text}`);
    const repair = status === 200 ? body.repair : null;
    if (repair !== null) this.repairs.set(repair, null);
    this.did(repair === null ? 'drift check' : 'automatic repair', `${camera.name}: ${repair ?? status}`);
  }

  async takeOffline(camera: WatchedCamera) {
    await camera.goOffline();
    this.did('offline', camera.name);
  }

  failAt(camera: WatchedCamera, ...how: Parameters<WatchedCamera['failAt']>) {
    camera.failAt(...how);
    this.did(how[1] === 'hang' ? 'hang' : 'cut', { [camera.name]: how });
  }

  async recover(cameras = this.cameras) {
    for (const camera of cameras) {
      if (camera.down) this.did('recover', camera.name);
      await camera.recover();
    }
  }
}
