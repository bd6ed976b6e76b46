import { isDeepStrictEqual as same } from 'node:util';
import type { Deployment } from '#contracts';
import type { Operator } from './operator.ts';
import { brief, filesWhere, render, templateOf, type Files } from './templates.ts';
import type { Sighting, WatchedCamera } from './watched-camera.ts';

/** No wait can make this right. */
export class Violation extends Error {}

/** One template on one camera. `files` differ from `deployed` after an edit by hand. */
interface TemplateState {
  version: number | null;
  deployed: Files;
  files: Files;
}
const NOTHING: TemplateState = { version: null, deployed: {}, files: {} };

/**
 * Goes through all that happened on a camera, and fails at the first byte that nobody planned. The server's word is
 * taken only for which deployment had the camera at which moment. What that may write comes from the model.
 */
export class History {
  readonly templates = new Map<string, TemplateState>();
  /** The rollouts whose change has not been rolled back, oldest first. */
  readonly changes: { rollout: number; template: string; before: TemplateState }[] = [];
  /** The rollouts and rollbacks whose bytes were seen on the camera when their deployment succeeded. */
  readonly arrived = new Set<number>();
  readonly undone = new Set<number>();
  private seen: Files = {};
  private loaded: Files = {};

  constructor(
    private readonly operator: Operator,
    private readonly camera: WatchedCamera,
    deployments: Deployment[],
    sightings: Sighting[],
  ) {
    // Both processes read one clock, and a deployment notes a step after each command, while it still has the camera.
    const steps = deployments
      .flatMap((deployment) => deployment.steps.map(({ time }) => ({ time: Date.parse(time), deployment })))
      .sort((a, b) => a.time - b.time);
    const unseen = [...sightings];
    for (const step of steps) {
      const { time, deployment } = step;
      while (unseen[0] && unseen[0].time <= time) this.see(unseen.shift()!, deployment);
      if (deployment.finishedAt && step === steps.findLast((other) => other.deployment === deployment))
        this.end(deployment);
    }
    const stranded = deployments.find(({ state }) => state === 'stranded');
    for (const sighting of unseen) this.see(sighting, stranded);
  }

  /** What the camera has between two deployments. */
  get files(): Files {
    return Object.assign({}, ...[...this.templates.values()].map(({ files }) => files));
  }

  /** The rollout whose change the camera holds of this template. */
  latest(template: string) {
    return this.changes.findLast((change) => change.template === template);
  }

  private fail(deployment: Deployment | undefined, words: string): never {
    const whose = deployment?.rollout ? `rollout ${deployment.rollout}` : 'a repair';
    const who = deployment ? `deployment ${deployment.id} (${whose}, ${deployment.state})` : 'no deployment';
    throw new Violation(`On ${this.camera.name}, ${who} ${words}`);
  }

  /** What the deployment is to make of each template that it covers. Null if the values render nothing. */
  private planOf(deployment: Deployment): Map<string, TemplateState> | null {
    const { id, rollout } = deployment;
    const { repairs, rollouts } = this.operator;
    const inSync = (version, files) => files && { version, deployed: files, files };
    const whole = (entries) =>
      entries.every(([, one]) => one) ? new Map<string, TemplateState>(entries) : null;
    if (rollout === null) {
      if (!repairs.has(id)) this.fail(deployment, 'was not ordered.');
      const inputs = repairs.get(id);
      return whole(
        [...this.templates].map(([template, { version, deployed }]) => [
          template,
          inSync(version, inputs && version ? render(template, version, inputs) : deployed),
        ]),
      );
    }
    const original = this.operator.rollbacks.get(rollout);
    if (original !== undefined) {
      const change = this.latest(rollouts.get(original)!.template);
      return new Map(change?.rollout === original ? [[change.template, change.before]] : []);
    }
    const { template, version, inputs } = rollouts.get(rollout)!;
    const fixed = inputs.get(this.camera)?.findLast(({ after }) => after < id);
    if (!fixed) this.fail(deployment, 'was not ordered.');
    return whole([[template, version ? inSync(version, render(template, version, fixed.inputs)) : NOTHING]]);
  }

  private filesAfter(plan: Map<string, TemplateState> | null): Files {
    return Object.assign(
      {},
      ...[...new Map([...this.templates, ...(plan ?? [])]).values()].map((one) => one.files),
    );
  }

  private see({ kind, files }: Sighting, deployment: Deployment | undefined) {
    this.seen = files;
    if (kind !== 'write') this.loaded = files;
    if (kind === 'edit') {
      for (const [template, current] of this.templates)
        this.templates.set(template, {
          ...current,
          files: filesWhere(files, (path) => templateOf(path) === template),
        });
      return;
    }
    if (!deployment) this.fail(deployment, `accounts for ${brief(files)}.`);
    const plan = this.planOf(deployment);
    const [before, after] = [this.files, this.filesAfter(plan)];
    const story = `\n  seen    ${brief(files)}\n  before  ${brief(before)}\n  planned ${brief(after)}`;
    const others = (all: Files) => filesWhere(all, (path) => !plan?.has(templateOf(path)));
    if (!same(others(files), others(before)))
      this.fail(deployment, `changed files that are not its to change.${story}`);
    // A file that is being written, or whose upload was cut, is incomplete.
    const isPlanned =
      kind === 'reload'
        ? same(files, before) || same(files, after)
        : Object.entries(files).every(([path, text]) =>
            [before, after].some((all) => all[path]?.startsWith(text)),
          );
    if (!isPlanned) this.fail(deployment, `brought bytes that were not planned, at a ${kind}.${story}`);
  }

  private end(deployment: Deployment) {
    const { id, state, cause, rollout } = deployment;
    const plan = this.planOf(deployment);
    if (cause === 'render' && plan) this.fail(deployment, 'was refused, though it had its values.');
    const expected = state === 'succeeded' ? this.filesAfter(plan) : this.files;
    const tasks = (files: Files) => filesWhere(files, (path) => path.endsWith('.xml'));
    if (!same(this.seen, expected))
      this.fail(deployment, `left ${brief(this.seen)}, not ${brief(expected)}.`);
    if (!same(tasks(this.loaded), tasks(expected)))
      this.fail(deployment, `left ${brief(this.loaded)} loaded.`);
    if (state !== 'succeeded') return;
    if (!plan) this.fail(deployment, 'lacked a value.');
    if (this.operator.stopped.has(id))
      this.fail(deployment, 'began another try after its rollout was stopped.');
    if (rollout !== null) this.noteChange(deployment, rollout, plan);
    for (const entry of plan) this.templates.set(...entry);
  }

  private noteChange(deployment: Deployment, rollout: number, plan: Map<string, TemplateState>) {
    const { covered } = this.operator.run;
    const [template, after] =
      [...plan][0] ?? this.fail(deployment, "rolled back what is not the camera's latest change.");
    const latest = this.latest(template);
    const { version, deployed, files } = this.templates.get(template) ?? NOTHING;
    if (this.arrived.has(rollout)) this.fail(deployment, 'is the second of its rollout to succeed.');
    this.arrived.add(rollout);
    if (this.operator.rollbacks.has(rollout)) {
      const { rollouts, rollbacks } = this.operator;
      const newer = [...this.arrived].find(
        (id) =>
          id > rollout && rollouts.get(id)?.template === template && ![...rollbacks.values()].includes(id),
      );
      if (newer) this.fail(deployment, `took away what the newer rollout ${newer} had confirmed.`);
      this.changes.splice(this.changes.indexOf(latest!), 1);
      this.undone.add(latest!.rollout);
      if (version === after.version) covered.add('bytes rolled back within a version');
      if (!same(after.files, after.deployed)) covered.add('an edit put back');
      return;
    }
    if (latest && latest.rollout > rollout)
      this.fail(deployment, `came after the newer rollout ${latest.rollout}.`);
    // A file that was missing had no bytes, and comes back as it was deployed.
    const before = { version, deployed, files: { ...deployed, ...files } };
    if (!same(before, after)) this.changes.push({ rollout, template, before });
    const [first, ...renewed] = this.operator.rollouts.get(rollout)!.inputs.get(this.camera)!;
    if (renewed.length > 0 && after.version && !render(template, after.version, first!.inputs))
      covered.add('a retry with current values');
  }
}
