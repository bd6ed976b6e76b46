import { useSyncExternalStore, type ReactNode } from 'react';
import { useTimeZone } from './time-zone.ts';
import { span, timeText } from './wording.ts';

/** A time with its zone: the user's, unless another is given. */
export function Time({ value, zone }: { value: string; zone?: string }): ReactNode {
  const [own] = useTimeZone();
  return (
    <time dateTime={value} style={{ whiteSpace: 'nowrap' }}>
      {timeText(value, zone ?? own)}
    </time>
  );
}

const TICK_MS = 5000;

function everyTick(listener: () => void): () => void {
  const timer = setInterval(listener, TICK_MS);
  return () => clearInterval(timer);
}

/** `3 min ago`, with the full time on hover. */
export function Ago({ value }: { value: string | null }): ReactNode {
  const [zone] = useTimeZone();
  const now = useSyncExternalStore(everyTick, () => Math.floor(Date.now() / TICK_MS) * TICK_MS);
  if (value === null) return 'never';
  const seconds = (now - Date.parse(value)) / 1000;
  const distance = seconds < 0 ? `in ${span(seconds)}` : `${span(seconds)} ago`;
  return (
    <time dateTime={value} title={timeText(value, zone)} style={{ whiteSpace: 'nowrap' }}>
      {Math.abs(seconds) < 10 ? 'just now' : distance}
    </time>
  );
}
