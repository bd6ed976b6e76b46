import { InvalidArgumentError, Option, type Command } from 'commander';
import type { RolloutSettings, Share } from '#contracts';
import { UsageError } from '../../exit.ts';
import { wholeNumber } from '../../options.ts';

type LabelLimit = RolloutSettings['labelLimits'][number];

export interface SettingsOptions extends Partial<
  Pick<
    RolloutSettings,
    | 'retries'
    | 'waves'
    | 'concurrency'
    | 'maxFailures'
    | 'minSample'
    | 'approval'
    | 'healthGate'
    | 'onBreach'
    | 'offline'
    | 'startAt'
    | 'continuous'
  >
> {
  limit?: LabelLimit[];
  rate?: number;
  soak?: number;
  offlineFor?: number;
  window?: string[];
}

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };
const MAX_SECONDS = 90 * 86_400;
const count = wholeNumber(1, 1e6);

function seconds(text: string): number {
  const total = [...text.matchAll(/(\d+)([smhd])/g)].reduce(
    (sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_SECONDS[unit] ?? 0),
    0,
  );
  if (/^(0|(\d+[smhd])+)$/.test(text) && total <= MAX_SECONDS) return total;
  throw new InvalidArgumentError('Give a duration of up to 90 days, such as 90s, 15m, 1h30m or 7d.');
}

function share(text: string): Share {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  if (/^(100|\d{1,2}(\.\d{1,3})?)%$/.test(text)) return text;
  throw new InvalidArgumentError(`"${text}" is neither a number of cameras nor a percentage such as 10%.`);
}

function waves(text: string): Share[] {
  const sizes = text.split(',').map((part) => share(part.trim()));
  if (sizes.every((size) => parseFloat(String(size)) > 0)) return sizes;
  throw new InvalidArgumentError('A wave may not be empty.');
}

function labelLimits(text: string, earlier: LabelLimit[] = []): LabelLimit[] {
  const [, label, value, most = ''] = /^(?:label\.)?([^=:]+)(?:=(.+))?:(\d+)$/.exec(text) ?? [];
  if (label === undefined) {
    throw new InvalidArgumentError('Write site:5 for five at each site, or site=oslo:2 for two at that one.');
  }
  return [...earlier, { label, value, concurrency: count(most) }];
}

function startTime(text: string): string {
  if (text.startsWith('+')) return new Date(Date.now() + seconds(text.slice(1)) * 1000).toISOString();
  const [, day] = /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const time = new Date(text.replace(' ', 'T'));
  // Date reads 30 February as a day in March.
  if (day !== undefined && !Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day)) {
    return time.toISOString();
  }
  throw new InvalidArgumentError("Give a time such as '2027-01-15 22:00' (local), 2027-01-15T22:00Z or +2h.");
}

export function addSettingsOptions(command: Command): Command {
  return command
    .optionsGroup('Pace:')
    .option('--waves <sizes>', 'the size of each wave, such as 1,10%,100%; the last repeats', waves)
    .option('--concurrency <number>', 'at most this many cameras at a time', count)
    .option('--limit <label:number>', 'site:5 for each site, or site=oslo:2; may be repeated', labelLimits)
    .option('--rate <number>', 'begin at most this many cameras a minute', count)
    .option('--start-at <time>', "begin then, such as '2027-01-15 22:00' or +2h", startTime)
    .option(
      '--window <hours>',
      "only then, by each camera's clock, such as 'mon-fri 22:00-05:00'; may be repeated",
      (text, earlier?: string[]) => [...(earlier ?? []), text],
    )
    .option('--continuous', 'also deploy to cameras that match later, until it is cancelled')
    .optionsGroup('Gates:')
    .option('--max-failures <share>', 'stop when more fail, such as 0 or 5% (default with waves: 10%)', share)
    .option('--min-sample <number>', 'apply a percentage only after this many cameras (default: 10)', count)
    .option('--soak <duration>', 'wait after each wave, such as 15m', seconds)
    .option('--health-gate', 'after each soak time (default: 5m), check the changed cameras and their logs')
    .option('--approval', 'pause before each further wave, until it is approved')
    .addOption(
      new Option('--on-breach <action>', 'what to do when a gate fails (default: pause)').choices([
        'pause',
        'rollback',
      ]),
    )
    .optionsGroup('Faults:')
    .option(
      '--retries <number>',
      'retries per camera after a temporary error (default: 2)',
      wholeNumber(0, 100),
    )
    .addOption(
      new Option('--offline <policy>', 'for cameras that cannot be reached (default: fail)').choices([
        'fail',
        'wait',
        'skip',
      ]),
    )
    .option(
      '--offline-for <duration>',
      'how long offline cameras have to come back (default: 1d to wait, 7d to skip)',
      seconds,
    )
    .optionsGroup('Options:');
}

export function toSettings(options: SettingsOptions): Partial<RolloutSettings> {
  const { retries, waves, concurrency, maxFailures, minSample, approval, healthGate, onBreach, offline } =
    options;
  if (options.offlineFor !== undefined && (offline ?? (options.continuous ? 'skip' : 'fail')) === 'fail') {
    throw new UsageError('--offline-for needs --offline wait or --offline skip.');
  }
  return {
    ...{ retries, waves, concurrency, maxFailures, minSample, approval, healthGate, onBreach, offline },
    labelLimits: options.limit,
    perMinute: options.rate,
    soakSeconds: options.soak,
    offlineSeconds: options.offlineFor,
    startAt: options.startAt,
    windows: options.window,
    continuous: options.continuous,
  };
}
