import * as z from 'zod';
import { RolloutSettings, type Share } from '#contracts';

const text = z.string().catch('');
const flag = z.boolean().catch(false);

/** The waves, limits, gates and windows as they are typed. An empty field leaves the choice to the server. */
const PaceForm = z.object({
  waves: text,
  concurrency: text,
  perMinute: text,
  labelLimits: z.array(z.object({ label: text, value: text, concurrency: text })).catch([]),
  maxFailures: text,
  minSample: text,
  onBreach: RolloutSettings.shape.onBreach.catch('pause'),
  soakMinutes: text,
  healthGate: flag,
  approval: flag,
  retries: text,
  offline: RolloutSettings.shape.offline.catch('fail'),
  offlineHours: text,
  /** ISO 8601. */
  startAt: text,
  windows: z.array(z.object({ days: z.array(z.string()), from: text, to: text })).catch([]),
  continuous: flag,
});
export type PaceForm = z.infer<typeof PaceForm>;
export type PaceFaults = Partial<Record<keyof PaceForm, string>>;

const BLANK = PaceForm.parse({});
export const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

/** From the address. */
export function readPace(stored: string | null): PaceForm {
  try {
    return PaceForm.parse(JSON.parse(stored ?? '{}'));
  } catch {
    return BLANK;
  }
}

export function writePace(form: PaceForm): string | null {
  const given = Object.entries(form).filter(
    ([key, value]) => JSON.stringify(value) !== JSON.stringify(BLANK[key as keyof PaceForm]),
  );
  return given.length > 0 ? JSON.stringify(Object.fromEntries(given)) : null;
}

const amount = (typed: string, unit = 1): number | undefined =>
  typed.trim() === ''
    ? undefined
    : unit === 1
      ? Number(typed)
      : Math.round(Number(typed.replace(',', '.')) * unit);
const share = (typed: string): Share =>
  /^\d+$/.test(typed.trim()) ? Number(typed) : typed.replace(/\s/g, '');

const WHOLE = 'Give a whole number, 1 or more.';
const CURES: Partial<Record<keyof RolloutSettings, [keyof PaceForm, string]>> = {
  waves: ['waves', 'Give up to 100 sizes above 0 with commas between them, as in 1, 10%, 100%.'],
  concurrency: ['concurrency', WHOLE],
  perMinute: ['perMinute', WHOLE],
  minSample: ['minSample', WHOLE],
  labelLimits: ['labelLimits', 'Each limit needs a label, and a whole number of cameras.'],
  maxFailures: ['maxFailures', 'Give a number of cameras, or a percentage such as 5%.'],
  soakSeconds: ['soakMinutes', 'Give a number of minutes, for up to 90 days.'],
  retries: ['retries', 'Give a whole number from 0 to 100.'],
  offlineSeconds: ['offlineHours', 'Give a number of hours, for up to 90 days.'],
  startAt: ['startAt', 'Give a date and a time.'],
  windows: ['windows', 'Each window needs a day, and two different times.'],
};

/** The request's settings, which hold only if there are no faults. */
export function settingsOf(
  form: PaceForm,
  now: number,
): { settings: Partial<RolloutSettings>; faults: PaceFaults } {
  const { onBreach, healthGate, approval, offline, continuous } = form;
  const sizes = form.waves.split(/[,;]/).filter((size) => size.trim() !== '');
  const settings = {
    ...{ onBreach, healthGate, approval, offline, continuous },
    waves: sizes.length > 0 ? sizes.map(share) : undefined,
    concurrency: amount(form.concurrency),
    perMinute: amount(form.perMinute),
    labelLimits: form.labelLimits.map(({ label, value, concurrency }) => ({
      label,
      value: value.trim() || undefined,
      concurrency: Number(concurrency),
    })),
    maxFailures: form.maxFailures.trim() === '' ? undefined : share(form.maxFailures),
    minSample: amount(form.minSample),
    soakSeconds: amount(form.soakMinutes, 60),
    retries: amount(form.retries),
    offlineSeconds: offline === 'fail' ? undefined : amount(form.offlineHours, 3600),
    startAt: form.startAt || undefined,
    windows: form.windows.map(({ days, from, to }) => {
      const open = DAYS.filter((day) => days.includes(day));
      return `${open.length < DAYS.length ? open.join(',') : ''} ${from}-${to}`.trim();
    }),
  };

  const wrong =
    RolloutSettings.partial()
      .safeParse(settings)
      .error?.issues.map(({ path }) => path[0]) ?? [];
  if (form.windows.some(({ days, from, to }) => days.length === 0 || !from || !to || from === to))
    wrong.push('windows');
  const faults: PaceFaults = Object.fromEntries(
    Object.entries(CURES).flatMap(([setting, cure]) => (wrong.includes(setting) ? [cure] : [])),
  );
  if (healthGate && settings.soakSeconds === 0)
    faults.soakMinutes = 'The health gate needs a soak to read the logs of.';
  if (Date.parse(form.startAt) < now)
    faults.startAt = 'That time has passed. Leave it empty to start at once.';
  return { settings, faults };
}
