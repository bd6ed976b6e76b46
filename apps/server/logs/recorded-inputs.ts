import { Injectable } from '@nestjs/common';
import type { Scenario } from '#engine';
import { isPulseType, RESTING_STATUS } from '#task-file';
import type { Camera } from '../platform/database/database.ts';
import { zoneOffsetMs } from '../platform/time-zones.ts';
import { RunHistory } from './storage/run-history.ts';

const MAX_INPUTS = 100_000;

/** Turns what an agent logged into something that the engine can replay. */
@Injectable()
export class RecordedInputs {
  constructor(private readonly history: RunHistory) {}

  /** Null if no input is on record before `to`. It starts at a whole second, and ends early at 100,000 inputs. */
  async scenario(camera: Camera, from: Date, to: Date): Promise<Scenario | null> {
    const start = new Date(Math.floor(from.getTime() / 1000) * 1000);
    const before = await this.history.inputsBefore(camera.id, start);
    const during = await this.history.inputs(camera.id, start, to, MAX_INPUTS + 1);
    if (before.length + during.length === 0) return null;
    const secondsTo = (time: Date): number => (time.getTime() - start.getTime()) / 1000;
    const sinceBoot = before.slice(before.findLastIndex(({ signal }) => signal.type === 'boot') + 1);
    const wallMs = start.getTime() + zoneOffsetMs(camera.timeZone, start.getTime());
    return {
      start: new Date(wallMs).toISOString().slice(0, 19),
      timeZone: camera.timeZone,
      seconds: secondsTo(during[MAX_INPUTS]?.time ?? to),
      boot: false,
      levels: sinceBoot
        .map(({ signal }) => signal)
        .filter(({ type, status }) => !isPulseType(type) && status !== RESTING_STATUS),
      inputs: during.slice(0, MAX_INPUTS).map(({ time, signal }) => ({ ...signal, at: secondsTo(time) })),
    };
  }
}
