import type { RolloutCommand, RolloutSettings, RolloutState } from '#contracts';
import { applyCommand } from '../step/commands.ts';
import { Checkpoint, type RolloutSnapshot, type Step } from '../step/checkpoint.ts';
import { nextStep } from '../step/next-step.ts';
import { toUndo } from '../step/rollback.ts';
import { rollbackSettings, settingsOf } from '../step/settings.ts';
import { positionsOf, statusOf, type Facts } from '../step/member-status.ts';
import { waveSizes } from '../step/waves.ts';

type Outcome = 'takes' | 'has-it' | 'fails' | 'offline';

export interface ModelCamera {
  fate?: Outcome;
  /** In a rollback. */
  fateBack?: Outcome;
  site?: string | null;
  timeZone?: string;
}

const UNTOUCHED: Facts = {
  state: null,
  held: false,
  hasRetries: false,
  changed: false,
  absence: null,
  superseded: false,
  movedOn: false,
  undone: false,
  stranded: false,
};

/** A rollout with arrays in place of the database, and methods in place of the workers and the clock. */
export class Model {
  /** A Monday, at noon in UTC. */
  now = Date.UTC(2027, 0, 4, 12);
  state: RolloutState = 'running';
  /** Each is a rollout of its own, whose cameras may fail or be offline. */
  readonly rollbacks: Model[] = [];
  checkpoint: Checkpoint;
  last!: Step;
  readonly settings: RolloutSettings;
  readonly cameras;
  readonly releases: { position: number; time: number }[] = [];

  constructor(
    cameras: ModelCamera[],
    settings: Partial<RolloutSettings> = {},
    private readonly undoing?: { facts: Facts }[],
  ) {
    this.settings = settingsOf(settings);
    const sizes = waveSizes(this.settings.waves, cameras.length);
    const waves = sizes.flatMap((size, index) => Array<number>(size).fill(index + 1));
    this.checkpoint = Checkpoint.parse({ plannedWaves: sizes.length });
    this.cameras = cameras.map((camera, position) => ({
      fate: camera.fate ?? 'takes',
      fateBack: camera.fateBack ?? 'takes',
      site: camera.site ?? null,
      timeZone: camera.timeZone ?? 'UTC',
      position,
      wave: waves[position]!,
      excused: false,
      firstReleasedAt: null as number | null,
      facts: { ...UNTOUCHED },
    }));
  }

  get rollback(): RolloutSnapshot['rollback'] {
    const latest = this.rollbacks.at(-1);
    return latest ? { id: this.rollbacks.length + 1, state: latest.state } : null;
  }

  get snapshot(): RolloutSnapshot {
    const { state, settings, checkpoint, rollback } = this;
    const cohorts = this.cameras.map(({ facts, site, position, firstReleasedAt, ...camera }) => {
      const isOverdue = facts.absence && this.now > firstReleasedAt! + settings.offlineSeconds * 1000;
      const absence = isOverdue
        ? 'overdue'
        : facts.absence && camera.fate !== 'offline'
          ? 'back'
          : facts.absence;
      return {
        ...camera,
        status: statusOf({ ...facts, absence }, settings.offline, checkpoint.closed),
        moved: facts.changed,
        unsettled: facts.stranded,
        labels: settings.labelLimits.map(() => site),
        positions: [position],
      };
    });
    return { state, settings, checkpoint, rollback, cohorts, undoesId: this.undoing ? 1 : null };
  }

  get statuses() {
    return this.snapshot.cohorts.map(({ status }) => status);
  }

  get active() {
    return this.cameras.filter(({ facts }) => facts.state === 'queued' || facts.state === 'staging');
  }

  step() {
    for (const rollback of this.rollbacks) rollback.stepAt(this.now);
    for (let steps = 0; steps < 10; steps++) {
      const step = (this.last = nextStep(this.snapshot, this.now));
      Object.assign(this, { state: step.state, checkpoint: step.checkpoint });
      if (step.beginRollback) this.beginRollback();
      for (const position of step.withdraw) this.cameras[position]!.facts.state = null;
      for (const position of step.release) {
        const camera = this.cameras[position]!;
        camera.facts = { ...UNTOUCHED, state: 'queued' };
        camera.firstReleasedAt ??= this.now;
        this.releases.push({ position, time: this.now });
      }
      if (step.again !== 'now' && step.withdraw.length === 0) return step;
    }
    throw new Error('The steps do not come to a wait.');
  }

  private stepAt(now: number) {
    this.now = now;
    this.step();
  }

  private beginRollback() {
    const members = positionsOf(toUndo(this.snapshot)).map((position) => this.cameras[position]!);
    for (const earlier of this.rollbacks) {
      for (const { facts, position } of earlier.cameras) {
        if (!members.some((member) => member === earlier.undoing![position])) continue;
        facts.superseded = earlier.checkpoint.transferred = true;
      }
    }
    const cameras = members.map(({ fateBack, site }) => ({ fate: fateBack, site }));
    const rollback = new Model(cameras, rollbackSettings(this.settings), members);
    for (const { facts, position } of rollback.cameras) facts.superseded = members[position]!.facts.movedOn;
    this.rollbacks.push(rollback);
    rollback.stepAt(this.now);
  }

  /** Workers take up this many of the queued cameras. */
  begin(count: number) {
    for (const { facts } of this.active.slice(0, count)) facts.state = 'staging';
  }

  finish(count = Infinity) {
    for (const rollback of this.rollbacks) rollback.finish(count);
    for (const { facts, fate, position } of this.active.slice(0, count)) {
      facts.state = fate === 'takes' || fate === 'has-it' ? 'succeeded' : 'failed';
      facts.changed = fate === 'takes';
      facts.absence = fate === 'offline' ? 'away' : null;
      if (this.undoing && facts.state === 'succeeded') this.undoing[position]!.facts.undone = true;
    }
  }

  /** Steps and deploys, without time passing, until it waits for something else. */
  play() {
    for (this.step(); [this, ...this.rollbacks].some(({ active }) => active.length > 0); this.step())
      this.finish();
    return this;
  }

  after(seconds: number) {
    this.now += seconds * 1000;
    return this.play();
  }

  /** Returns the refusal, if there is one. */
  command(command: RolloutCommand) {
    const result = applyCommand(command, this.snapshot, 'kim');
    if ('refusal' in result) return result.refusal;
    Object.assign(this, { state: result.state, checkpoint: result.checkpoint });
    for (const position of result.excuse) this.cameras[position]!.excused = true;
    for (const position of result.reset) {
      const camera = this.cameras[position]!;
      const facts = { ...UNTOUCHED, superseded: camera.facts.superseded };
      Object.assign(camera, { facts, excused: false, firstReleasedAt: null });
    }
    return undefined;
  }
}

export const many = (count: number, camera: ModelCamera = {}) => Array<ModelCamera>(count).fill(camera);
