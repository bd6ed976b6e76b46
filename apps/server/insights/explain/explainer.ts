import { Injectable } from '@nestjs/common';
import { quoteLogValue, type EventExplanation, type ExplainQuery, type LogEntry } from '#contracts';
import { explain, SimulationError, type Explanation } from '#engine';
import { TaskHistory } from '../../deployments/index.ts';
import { LogStore, parseMoment, readQuery, RecordedInputs, type Replay } from '../../logs/index.ts';
import { Problem, zoneOffsetMs, type Camera } from '../../platform/index.ts';
import { maskOf } from '../../templates/index.ts';

const DAY_MS = 86_400_000;
/** The replay begins this long before the moment, unless the files were loaded or the camera started later. */
const LEAD_MS = DAY_MS;
const FOLLOW_MS = 600_000;
const NEARBY_MS = 60_000;
/** The replay runs on the server's only thread. */
const MAX_STEPS = 1_000_000;

/** A time of day is the last one that has passed. */
function momentOf(text: string, timeZone: string): Date {
  const now = Date.now();
  if (!/^\d\d?:\d\d(:\d\d(\.\d+)?)?$/.test(text)) return parseMoment(text, now, timeZone);
  const onDay = (ms: number): Date => {
    const date = new Date(ms + zoneOffsetMs(timeZone, ms)).toISOString().slice(0, 10);
    return parseMoment(`${date}T${text.replace(/^\d:/, '0$&')}`, now, timeZone);
  };
  return onDay(now).getTime() <= now ? onDay(now) : onDay(now - DAY_MS);
}

function caveatsOf(camera: Camera, { hasInputs, clockErrorMs }: Replay): string[] {
  const cause =
    camera.runner === 'edge' ? 'has no recorded inputs' : 'runs only its firmware, which logs no inputs';
  const error = `${Math.round(Math.abs(clockErrorMs) / 1000)} s ${clockErrorMs > 0 ? 'ahead' : 'behind'}`;
  return [
    hasInputs ? [] : `${camera.name} ${cause}. The replay assumes that no input was active.`,
    clockErrorMs === 0 ? [] : `Its clock was ${error}. Its schedules and the times above follow that clock.`,
    camera.sync === 'drifted'
      ? 'Its files now differ from what was deployed, and may have done so then.'
      : [],
  ].flat();
}

/** Replays a camera's recorded inputs on the files that it ran, to say why an event did or did not run. */
@Injectable()
export class Explainer {
  constructor(
    private readonly history: TaskHistory,
    private readonly inputs: RecordedInputs,
    private readonly store: LogStore,
  ) {}

  async explain(camera: Camera, { event, file, at }: ExplainQuery): Promise<EventExplanation> {
    const { name, timeZone } = camera;
    const moment = momentOf(at.trim(), timeZone);
    if (moment.getTime() > Date.now()) {
      throw new Problem(400, `${moment.toISOString()} is in the future. Use a simulation for that.`);
    }
    // A whole second stands for all of it.
    const secondEnd = new Date(moment.getTime() + (moment.getMilliseconds() === 0 ? 999 : 0));
    const { since, files, secrets } = await this.history.at(camera, secondEnd);
    if (files.length === 0) {
      throw new Problem(404, `${name} held no task file from camfleet at ${moment.toISOString()}.`);
    }
    const earliest = new Date(Math.max(since.getTime(), moment.getTime() - LEAD_MS));
    const boot = (
      await this.find(camera, 'kind:input "Input boot"', earliest, new Date(secondEnd.getTime() + 1))
    ).at(-1);
    const fromMs = boot ? Date.parse(boot.time) : earliest.getTime();
    const replay = await this.inputs.replay(camera, new Date(fromMs), new Date(moment.getTime() + FOLLOW_MS));

    let found: Explanation;
    try {
      const question = { event, file, at: Math.max(0, moment.getTime() - fromMs) / 1000 };
      const options = { supportedVersion: camera.taskVersion ?? undefined, maxSteps: MAX_STEPS };
      found = explain(files, replay.scenario, (ms) => zoneOffsetMs(timeZone, ms), question, options);
    } catch (error) {
      throw error instanceof SimulationError ? new Problem(422, `${name}: ${error.message}`) : error;
    }

    const mask = maskOf(secrets);
    const held = files.find((candidate) => candidate.name === found.file);
    const timeMs = fromMs + Math.round(found.at * 1000);
    const own = `file:${quoteLogValue(found.file)} event:${event} OR kind:(input OR gap OR dropped)`;
    return {
      camera: name,
      time: new Date(timeMs).toISOString(),
      timeZone,
      template: held?.template ?? '',
      version: held?.version ?? null,
      file: found.file,
      event,
      outcome: found.outcome,
      summary: found.summary,
      reasons: found.reasons.map(({ code, message }) => ({ code, message: mask(message) })),
      caveats: caveatsOf(camera, replay),
      entries: await this.nearby(camera, own, timeMs),
    };
  }

  /** Those nearest to the moment, on both sides of it. */
  private async nearby(camera: Camera, query: string, timeMs: number): Promise<LogEntry[]> {
    const entries = await this.find(
      camera,
      query,
      new Date(timeMs - NEARBY_MS),
      new Date(timeMs + NEARBY_MS),
    );
    const next = entries.filter(({ time }) => Date.parse(time) < timeMs).length;
    return entries.slice(Math.max(0, next - 5), next + 10);
  }

  private async find({ id }: Camera, query: string, since: Date, until: Date): Promise<LogEntry[]> {
    const filter = { query: readQuery(query), since, until, cameraIds: [id] };
    return (await this.store.reader.newest(filter, 1000)).reverse();
  }
}
