import { posix } from 'node:path';
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { Replay, ReplayedEvent, ReplayRequest } from '#contracts';
import { compareVersions, SimulationError, ZONE_FORMAT, zoneFromFormat, type SimulatedFile } from '#engine';
import type { Actor } from '../../access/index.ts';
import { AS_DEPLOYED, DesiredState, Targets, type AssignmentChange } from '../../deployments/index.ts';
import { Refusal } from '../../drivers/index.ts';
import { RecordedInputs } from '../../logs/index.ts';
import type { Camera } from '../../platform/index.ts';
import { sumEvents } from './sum-events.ts';

const DAY_MS = 86_400_000;
const DEADLINE_SECONDS = 120;
/** The engine runs without a break, so a busier stretch is played in halves, down to an hour or so. */
const MAX_STEPS = 50_000;
const SHORTEST_STRETCH_MS = 3_600_000;

type Played = Omit<Replay['cameras'][number], 'name'>;

interface Subject {
  camera: Camera;
  before: SimulatedFile[];
  after: SimulatedFile[];
  deadline: number;
}

class LeftOut extends Error {}

/** Runs what a camera holds, and what it would hold, on the inputs that it recorded. */
@Injectable()
export class Replays {
  private readonly oneAtATime = pLimit(1);

  constructor(
    private readonly targets: Targets,
    private readonly desiredState: DesiredState,
    private readonly recorded: RecordedInputs,
  ) {}

  async replay(actor: Actor, { days = 7, ...request }: ReplayRequest): Promise<Replay> {
    const { change, cameras: targets } = await this.targets.resolve(actor, request);
    const to = Date.now();
    const from = to - days * DAY_MS;
    const deadline = to + DEADLINE_SECONDS * 1000;
    const cameras: Replay['cameras'] = [];
    const leftOut = new Map<string, string[]>();
    for (const camera of targets) {
      try {
        if (camera.runner !== 'edge') throw new LeftOut('Only the edge agent records inputs.');
        assertInTime(deadline);
        const { before, after } = await this.taskFiles(camera, change);
        const played = await this.play({ camera, before, after, deadline }, from, to);
        if (!played) throw new LeftOut('No inputs were recorded.');
        cameras.push({ name: camera.name, ...played });
      } catch (error) {
        if (!(error instanceof LeftOut || error instanceof Refusal)) throw error;
        const names = leftOut.get(error.message) ?? [];
        names.push(camera.name);
        leftOut.set(error.message, names);
      }
    }
    return {
      from: new Date(from).toISOString(),
      to: new Date(to).toISOString(),
      events: sumEvents(cameras.flatMap(({ events }) => events)),
      cameras,
      leftOut: [...leftOut].map(([reason, names]) => ({ reason, cameras: names })),
    };
  }

  /** Those of all its templates, since they compete for the same slots. */
  private async taskFiles(
    camera: Camera,
    change: AssignmentChange,
  ): Promise<Pick<Subject, 'before' | 'after'>> {
    const { files: deployed } = await this.desiredState.of(camera, AS_DEPLOYED);
    const { files, templates } = await this.desiredState.of(camera, change);
    const staying = deployed.filter(({ template }) => template !== templates[0]?.template);
    const tasksOf = (all: typeof files): SimulatedFile[] =>
      all.filter(({ isTask }) => isTask).map(({ path, bytes }) => ({ name: posix.basename(path), bytes }));
    return { before: tasksOf(deployed), after: tasksOf([...staying, ...files]) };
  }

  private async play(subject: Subject, from: number, to: number): Promise<Played | null> {
    const { camera, before, after, deadline } = subject;
    assertInTime(deadline);
    const scenario = await this.recorded.scenario(camera, new Date(from), new Date(to));
    if (!scenario) return null;
    const zone = zoneFromFormat(
      new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone: camera.timeZone }),
    );
    const events = await this.oneAtATime(async (): Promise<ReplayedEvent[] | null> => {
      await letOthersRun();
      try {
        if (scenario.inputs.length > MAX_STEPS) return null;
        const comparison = compareVersions(before, after, scenario, zone, { maxSteps: MAX_STEPS });
        return comparison.events.map(({ file, event, old, new: next }) => ({
          file,
          event,
          before: old,
          after: next,
        }));
      } catch (error) {
        if (error instanceof SimulationError) return null;
        throw error;
      }
    });
    if (events) return { inputs: scenario.inputs.length, events: sumEvents(events) };

    if (to - from < SHORTEST_STRETCH_MS) throw new LeftOut('Too much happens in an hour to replay it.');
    const middle = Math.round((from + to) / 2);
    const halves = [await this.play(subject, from, middle), await this.play(subject, middle, to)];
    return {
      inputs: halves.reduce((total, half) => total + (half?.inputs ?? 0), 0),
      events: sumEvents(halves.flatMap((half) => half?.events ?? [])),
    };
  }
}

function assertInTime(deadline: number): void {
  if (Date.now() > deadline) {
    throw new LeftOut(`A replay stops after ${DEADLINE_SECONDS} s. Choose fewer cameras or days.`);
  }
}
