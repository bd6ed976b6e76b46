import { DEFAULT_RETRIES, type RolloutSettings } from '#contracts';

const DAY_SECONDS = 86_400;
const HEALTH_SOAK_SECONDS = 300;

/** Fills in what was not said. Waves or a rollback without a threshold would protect nothing, so they get one. */
export function settingsOf(given: Partial<RolloutSettings>): RolloutSettings {
  const { waves = ['100%'], onBreach = 'pause', healthGate = false, continuous = false } = given;
  const offline = given.offline ?? (continuous ? 'skip' : 'fail');
  const isGuarded = waves[0] !== '100%' || onBreach === 'rollback';
  return {
    retries: given.retries ?? DEFAULT_RETRIES,
    waves,
    concurrency: given.concurrency ?? null,
    labelLimits: given.labelLimits ?? [],
    perMinute: given.perMinute ?? null,
    maxFailures: given.maxFailures === undefined && isGuarded ? '10%' : (given.maxFailures ?? null),
    minSample: given.minSample ?? 10,
    soakSeconds: given.soakSeconds ?? (healthGate ? HEALTH_SOAK_SECONDS : 0),
    approval: given.approval ?? false,
    healthGate,
    onBreach,
    offline,
    offlineSeconds: given.offlineSeconds ?? (offline === 'skip' ? 7 : 1) * DAY_SECONDS,
    startAt: given.startAt ?? null,
    windows: given.windows ?? [],
    continuous,
  };
}

/** A rollback is urgent, so it has no waves, gates or windows. The links are as thin as before. */
export function rollbackSettings(original: RolloutSettings): RolloutSettings {
  const { retries, concurrency, labelLimits, perMinute } = original;
  return settingsOf({ retries, concurrency, labelLimits, perMinute, offline: 'skip' });
}
