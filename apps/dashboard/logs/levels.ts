import type { LogEntry, LogHistogram } from '#contracts';

type Level = LogEntry['level'];

/** From the bottom of a bar upwards, so that a few errors under a flood still share a baseline. */
export const SEVERITIES = [
  { label: 'Errors', colour: '#e03131', levels: ['emerg', 'alert', 'crit', 'error'] },
  { label: 'Warnings', colour: '#f59f00', levels: ['warning'] },
  { label: 'Other', colour: '#748ffc', levels: ['notice', 'info', 'debug'] },
] as const;

export function bySeverity({ levels }: LogHistogram['buckets'][number]): number[] {
  return SEVERITIES.map((severity) =>
    severity.levels.map((level) => levels[level] ?? 0).reduce((sum, count) => sum + count, 0),
  );
}

export function levelColour(level: Level): string {
  if (level === 'warning') return 'orange';
  return SEVERITIES[0].levels.some((severe) => severe === level) ? 'red' : 'gray';
}
