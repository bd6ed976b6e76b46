import { encodeUtf8 } from '#task-file';
import { simulate, UTC, ZONE_FORMAT, zoneFromFormat, type Scenario } from '../index.ts';

export { condition, event, schedule, taskFile } from '../../task-file/testing/samples.ts';

export const zoneNamed = (timeZone: string) =>
  timeZone === 'UTC' ? UTC : zoneFromFormat(new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone }));

export function filesOf(files: string | Record<string, string>) {
  return Object.entries(typeof files === 'string' ? { 'a.xml': files } : files).map(([name, text]) => ({
    name,
    bytes: encodeUtf8(text),
  }));
}

/** Begins on a Monday. An input is written `2.5 di 0 trigger`. */
export function scenarioOf(inputs: string[] = [], changes: Partial<Scenario> = {}): Scenario {
  const signals = inputs
    .map((input) => input.split(' '))
    .map(([at, type, id, status]) => ({ at: Number(at), type: type!, id: Number(id), status: status! }));
  return {
    start: '2026-03-02T08:00:00',
    timeZone: 'UTC',
    seconds: 30,
    runSeconds: { slow: 5.5 },
    inputs: signals,
    ...changes,
  };
}

export function play(files: string | Record<string, string>, inputs?: string[], changes?: Partial<Scenario>) {
  const scenario = scenarioOf(inputs, changes);
  const result = simulate(filesOf(files), scenario, zoneNamed(scenario.timeZone));
  const deeds = result.trace.filter(({ kind }) => kind !== 'fire' && kind !== 'exit');
  return {
    ...result,
    starts: deeds.filter(({ kind }) => kind === 'start').map(({ at }) => at),
    story: deeds.map(({ at, kind, event }) => `${at} ${kind} ${event}`),
  };
}
