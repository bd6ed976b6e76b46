import {
  parseScenario,
  SimulationError,
  ZONE_FORMAT,
  zoneFromFormat,
  type Scenario,
  type TimeZone,
} from '#engine';

/** Keeps the address within the 16 KB that a server takes for a request's head. */
export const MAX_INPUTS = 300;
const DEFAULT_SECONDS = 300;

export const NO_SCENARIO = {
  start: null,
  seconds: null,
  zone: null,
  inputs: null,
  takes: null,
  boot: null,
  at: null,
  from: null,
  to: null,
};

export function zoneNamed(timeZone: string): TimeZone {
  try {
    return zoneFromFormat(new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone }));
  } catch {
    throw new SimulationError(`"${timeZone}" is not a time zone. Use a name such as Europe/Oslo or UTC.`);
  }
}

/** Throws `SimulationError`. What the address leaves out begins at the last full hour before `nowMs`. */
export function scenarioIn(address: URLSearchParams, defaultZone: string, nowMs: number): Scenario {
  const timeZone = address.get('zone') ?? defaultZone;
  const hour = new Date(nowMs + zoneNamed(timeZone)(nowMs)).toISOString().slice(0, 13);
  const inputs = (address.get('inputs')?.split(' ') ?? []).map((entry) => {
    const [at, type, id, status] = entry.split('*');
    return { at: Number(at), type, id: Number(id), status };
  });
  const runSeconds = address
    .getAll('takes')
    .flatMap((list) => list.split('\n'))
    .map((entry): [string, number] => [entry.replace(/^[^*]*\*/, ''), Number(entry.split('*')[0])]);
  return parseScenario({
    start: address.get('start') ?? `${hour}:00:00`,
    timeZone,
    seconds: Number(address.get('seconds') ?? DEFAULT_SECONDS),
    inputs: inputs.toSorted((a, b) => a.at - b.at),
    ...(runSeconds.length > 0 && { runSeconds: Object.fromEntries(runSeconds) }),
    ...(address.get('boot') === 'false' && { boot: false }),
  });
}

/** All of it, so that the link means the same tomorrow and in another zone. `*` needs no escape in an address. */
export function addressOf({
  start,
  seconds,
  timeZone,
  inputs,
  runSeconds = {},
  boot,
}: Scenario): Record<string, string> {
  return {
    start,
    seconds: String(seconds),
    zone: timeZone,
    inputs: inputs.map(({ at, type, id, status }) => [at, type, id, status].join('*')).join(' '),
    takes: Object.entries(runSeconds)
      .map(([path, length]) => `${length}*${path}`)
      .join('\n'),
    boot: boot === false ? 'false' : '',
  };
}
