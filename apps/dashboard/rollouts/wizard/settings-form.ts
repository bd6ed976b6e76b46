import * as z from 'zod';
import { RolloutSettings, type Share } from '#contracts';

const text = z.string().catch('');
const flag = z.boolean().catch(false);

/** The waves, limits, gates and windows as they are typed. An empty field leaves the choice to the server. */
const SettingsForm = z.object({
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
export type SettingsForm = z.infer<typeof SettingsForm>;
export type SettingsErrors = Partial<Record<keyof SettingsForm, string>>;

const BLANK = SettingsForm.parse({});
export const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

/** From the address. */
export function readSettingsForm(stored: string | null): SettingsForm {
  try {
    return SettingsForm.parse(JSON.parse(stored ?? '{}'));
  } catch {
    return BLANK;
  }
}

export function writeSettingsForm(form: SettingsForm): string | null {
  const given = Object.entries(form).filter(
    ([key, value]) => JSON.stringify(value) !== JSON.stringify(BLANK[key as keyof SettingsForm]),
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

const WHOLE = 'Enter a whole number, 1 or more.';
const ERROR_MESSAGES: Partial<Record<keyof RolloutSettings, [keyof SettingsForm, string]>> = {
  waves: ['waves', 'Enter up to 100 sizes above 0 separated by commas, for example 1, 10%, 100%.'],
  concurrency: ['concurrency', WHOLE],
  perMinute: ['perMinute', WHOLE],
  minSample: ['minSample', WHOLE],
  labelLimits: ['labelLimits', 'Each limit needs a label, and a whole number of cameras.'],
  maxFailures: ['maxFailures', 'Enter a number of cameras, or a percentage such as 5%.'],
  soakSeconds: ['soakMinutes', 'Enter a number of minutes, for up to 90 days.'],
  retries: ['retries', 'Enter a whole number from 0 to 100.'],
  offlineSeconds: ['offlineHours', 'Enter a number of hours, for up to 90 days.'],
  startAt: ['startAt', 'Enter a date and a time.'],
  windows: ['windows', 'Each window needs a day, and two different times.'],
};

/** The request's settings, which are valid only if there are no errors. */
export function settingsOf(
  form: SettingsForm,
  now: number,
): { settings: Partial<RolloutSettings>; errors: SettingsErrors } {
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
  const errors: SettingsErrors = Object.fromEntries(
    Object.entries(ERROR_MESSAGES).flatMap(([setting, message]) =>
      wrong.includes(setting) ? [message] : [],
    ),
  );
  if (healthGate && settings.soakSeconds === 0)
    errors.soakMinutes = 'The health gate needs a soak time above 0.';
  if (Date.parse(form.startAt) < now)
    errors.startAt = 'That time is in the past. Leave it empty to start immediately.';
  return { settings, errors };
}
