import { ColorSwatch, Group, Text, useComputedColorScheme } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { useEffect, useRef, useState, type KeyboardEvent, type PointerEvent, type ReactNode } from 'react';
import type uPlot from 'uplot';
import type { LogHistogram } from '#contracts';
import { useTimeZone } from '../ui/time-zone.ts';
import { counted, span, timeText } from '../ui/wording.ts';
import { drawHistogram } from './histogram-plot.ts';
import { bySeverity, SEVERITIES } from './levels.ts';
import classes from './logs.module.css';

interface HistogramProps {
  histogram: LogHistogram;
  height?: number;
  /** The bars that were chosen by a drag, a click or the keyboard, as ISO 8601 times. */
  onRange?: (since: string, until: string) => void;
}

/** Bars by their index: where the choice began, and where it is now. */
type Mark = [anchor: number, head: number];

function describe({ buckets, bucketSeconds, approximate }: LogHistogram, mark: Mark, zone: string): string {
  const chosen = buckets.slice(Math.min(...mark), Math.max(...mark) + 1);
  if (!chosen[0]) return '';
  const [errors = 0, warnings = 0, others = 0] = SEVERITIES.map((_, index) =>
    chosen.reduce((sum, bucket) => sum + (bySeverity(bucket)[index] ?? 0), 0),
  );
  const when = `${span(chosen.length * bucketSeconds)} from ${timeText(chosen[0].time, zone)}`;
  const total = counted(errors + warnings + others, 'entry', 'entries');
  return `${when}: ${approximate ? 'about ' : ''}${total}, ${counted(errors, 'error')}, ${counted(warnings, 'warning')}`;
}

export function Histogram({ histogram, height = 120, onRange }: HistogramProps): ReactNode {
  const { buckets, bucketSeconds, approximate } = histogram;
  const last = buckets.length - 1;
  const [zone] = useTimeZone();
  const dark = useComputedColorScheme() === 'dark';
  const { ref: frame, width } = useElementSize();
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const dragFrom = useRef<number>(null);
  const [mark, setMark] = useState<Mark | null>(null);

  useEffect(() => {
    if (!holder.current || width === 0 || histogram.buckets.length === 0) return;
    const drawn = drawHistogram(holder.current, histogram, { width, height, zone, dark });
    plot.current = drawn;
    return () => drawn.destroy();
  }, [histogram, width, height, zone, dark]);

  useEffect(() => {
    const bar = (plot.current?.over.clientWidth ?? 0) / (last + 1);
    const [from, to] = mark ? [Math.min(...mark), Math.max(...mark) + 1] : [0, 0];
    const tall = plot.current?.over.clientHeight ?? 0;
    plot.current?.setSelect({ left: from * bar, width: (to - from) * bar, top: 0, height: tall }, false);
  }, [mark, last]);

  const within = (index: number): number => Math.max(0, Math.min(last, index));

  function barUnder({ clientX }: PointerEvent): number {
    const area = plot.current?.over.getBoundingClientRect();
    return area?.width ? within(Math.floor(((clientX - area.left) / area.width) * (last + 1))) : 0;
  }

  function choose(chosen: Mark): void {
    const [first, final] = [buckets[Math.min(...chosen)], buckets[Math.max(...chosen)]];
    leave();
    if (!first || !final) return;
    onRange?.(first.time, new Date(Date.parse(final.time) + bucketSeconds * 1000).toISOString());
  }

  function leave(): void {
    dragFrom.current = null;
    setMark(null);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const [anchor, head] = mark ?? [last, last];
    const moves: Record<string, number> = { ArrowLeft: head - 1, ArrowRight: head + 1, Home: 0, End: last };
    const to = moves[event.key];
    if (to !== undefined) setMark([event.shiftKey ? anchor : within(to), within(to)]);
    else if (event.key === 'Enter') choose([anchor, head]);
    else if (event.key === 'Escape') leave();
    else return;
    event.preventDefault();
  }

  const hint = onRange ? ' Drag to zoom in, or use the arrow keys, Shift and Enter.' : '';
  return (
    <div ref={frame}>
      <div
        ref={holder}
        className={classes.histogram}
        style={{ height, cursor: onRange && 'crosshair' }}
        role="slider"
        tabIndex={0}
        aria-label="Log entries over time"
        aria-valuemin={0}
        aria-valuemax={last}
        aria-valuenow={mark?.[1] ?? last}
        aria-valuetext={describe(histogram, mark ?? [last, last], zone)}
        onKeyDown={onKeyDown}
        onBlur={leave}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          dragFrom.current = barUnder(event);
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerMove={(event) => setMark([dragFrom.current ?? barUnder(event), barUnder(event)])}
        onPointerUp={(event) => dragFrom.current !== null && choose([dragFrom.current, barUnder(event)])}
        onPointerCancel={leave}
        onPointerLeave={leave}
      />
      <Group justify="space-between" gap={4}>
        <Text size="xs" c={mark ? undefined : 'dimmed'}>
          {mark
            ? describe(histogram, mark, zone)
            : `${approximate ? 'Estimated. ' : ''}${span(bucketSeconds)} per bar. Times in ${zone}.${hint}`}
        </Text>
        <Group gap="xs">
          {SEVERITIES.map(({ label, colour }) => (
            <Group key={label} gap={4}>
              <ColorSwatch color={colour} size={9} radius={2} withShadow={false} />
              <Text size="xs" c="dimmed">
                {label}
              </Text>
            </Group>
          ))}
        </Group>
      </Group>
    </div>
  );
}
