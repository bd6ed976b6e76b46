import { Injectable } from '@nestjs/common';
import { formatWallTime, type Scenario } from '#engine';
import { isPulseType, RESTING_STATUS } from '#task-file';
import { zoneOffsetMs, type Camera } from '../platform/index.ts';
import { TOLERANCE_MS } from './entry-time.ts';
import { LogStore } from './log-store.ts';

const MAX_INPUTS = 100_000;

export interface Replay {
  scenario: Scenario;
  /** How far the camera's clock was ahead of ours. */
  clockErrorMs: number;
  hasInputs: boolean;
}

/** Turns what an agent logged into something that the engine can replay. */
@Injectable()
export class RecordedInputs {
  constructor(private readonly store: LogStore) {}

  /** Null if no input is on record before `to`. */
  async scenario(camera: Camera, from: Date, to: Date): Promise<Scenario | null> {
    const { scenario, hasInputs } = await this.replay(camera, from, to);
    return hasInputs ? scenario : null;
  }

  /** It follows the camera's own clock, as schedules do, and ends early at 100,000 inputs. */
  async replay(camera: Camera, from: Date, to: Date): Promise<Replay> {
    const before = await this.store.runs.inputsBefore(camera.id, from);
    const during = await this.store.runs.inputs(camera.id, from, to, MAX_INPUTS + 1);
    const dayBefore = new Date(from.getTime() - 86_400_000);
    const measuredMs =
      (await this.store.runs.clockErrorMs(camera.id, dayBefore, to)) ??
      (camera.clockOffsetSeconds ?? 0) * 1000;
    const clockErrorMs = Math.abs(measuredMs) > TOLERANCE_MS ? measuredMs : 0;
    const deviceMs = from.getTime() + clockErrorMs;
    const secondsTo = (time: Date): number => (time.getTime() - from.getTime()) / 1000;
    const sinceBoot = before.slice(before.findLastIndex(({ signal }) => signal.type === 'boot') + 1);
    const scenario = {
      start: formatWallTime(deviceMs + zoneOffsetMs(camera.timeZone, deviceMs)),
      timeZone: camera.timeZone,
      seconds: secondsTo(during[MAX_INPUTS]?.time ?? to),
      boot: false,
      runSeconds: await this.store.runs.runSeconds(camera.id, dayBefore, to),
      levels: sinceBoot
        .map(({ signal }) => signal)
        .filter(({ type, status }) => !isPulseType(type) && status !== RESTING_STATUS),
      inputs: during.slice(0, MAX_INPUTS).map(({ time, signal }) => ({ ...signal, at: secondsTo(time) })),
    };
    return { scenario, clockErrorMs, hasInputs: before.length + during.length > 0 };
  }
}
