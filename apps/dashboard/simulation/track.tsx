import { useState, type KeyboardEvent, type PointerEvent, type ReactNode } from 'react';
import type { Interval } from './input-changes.ts';
import { marksIn } from './lanes.ts';
import { roundStep } from './time-scale.ts';
import classes from './timeline.module.css';

const SNAP_PIXELS = 6;

interface TrackProps {
  label: string;
  /** What a screen reader says for the cursor's place. */
  valueText: string;
  view: Interval;
  cursor: number;
  selected?: boolean;
  layers: { kind: string; intervals: readonly Interval[] }[];
  /** A click near one of these moments, or Page Up and Down, goes to it exactly. */
  moments: readonly number[];
  onMove: (at: number) => void;
  /** A click, Space or Enter. */
  onPick: (at: number) => void;
  onDrag?: (from: number, to: number) => void;
}

/** One lane, along which the pointer and the arrow keys move the cursor. */
export function Track(props: TrackProps): ReactNode {
  const { label, valueText, view, cursor, selected, layers, moments, onMove, onPick, onDrag } = props;
  const [drag, setDrag] = useState<{ x: number; from: number; to: number }>();
  const step = roundStep(view, 300);
  const inView = (at: number): number => Math.max(view.from, Math.min(Math.ceil(view.to) - 1, at));

  function momentAt({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    const perPixel = (view.to - view.from) / width;
    const at = view.from + (clientX - left) * perPixel;
    const nearest = moments.reduce(
      (best, each) => (Math.abs(each - at) < Math.abs(best - at) ? each : best),
      Infinity,
    );
    return Math.abs(nearest - at) <= SNAP_PIXELS * perPixel && nearest < view.to
      ? nearest
      : inView(Math.round(at / step) * step);
  }

  function press(event: PointerEvent): void {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ x: event.clientX, from: momentAt(event), to: momentAt(event) });
  }

  function release(event: PointerEvent): void {
    setDrag(undefined);
    if (!drag) return;
    const at = momentAt(event);
    if (onDrag && at !== drag.from && Math.abs(event.clientX - drag.x) > SNAP_PIXELS) onDrag(drag.from, at);
    else onPick(at);
  }

  function key(event: KeyboardEvent): void {
    const stride = event.shiftKey ? 10 * step : step;
    const target = {
      ArrowLeft: inView(Math.ceil(cursor) - stride),
      ArrowRight: inView(Math.floor(cursor) + stride),
      Home: view.from,
      End: inView(view.to),
      PageUp: moments.findLast((at) => at < cursor && at >= view.from) ?? cursor,
      PageDown: moments.find((at) => at > cursor && at < view.to) ?? cursor,
    }[event.key];
    if (target !== undefined) onMove(target);
    else if (event.key === ' ' || event.key === 'Enter') onPick(cursor);
    else return;
    event.preventDefault();
  }

  const dragged =
    drag && onDrag ? [{ from: Math.min(drag.from, drag.to), to: Math.max(drag.from, drag.to) }] : [];
  const all = [
    ...layers,
    { kind: 'drag', intervals: dragged },
    { kind: 'cursor', intervals: [{ from: cursor, to: cursor }] },
  ];
  return (
    <div
      className={classes.track}
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-valuemin={view.from}
      aria-valuemax={view.to}
      aria-valuenow={cursor}
      aria-valuetext={valueText}
      data-selected={selected || undefined}
      onPointerDown={press}
      onPointerMove={(event) => drag && onDrag && setDrag({ ...drag, to: momentAt(event) })}
      onPointerUp={release}
      onPointerCancel={() => setDrag(undefined)}
      onKeyDown={key}
    >
      {all.flatMap(({ kind, intervals }) =>
        marksIn(intervals, view).map(({ from, to }, index) => (
          <div
            key={`${kind} ${index}`}
            className={classes.mark}
            data-kind={kind}
            style={{ left: `${from * 100}%`, width: `${(to - from) * 100}%` }}
          />
        )),
      )}
    </div>
  );
}
