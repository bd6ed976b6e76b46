import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { LogHistogram } from '#contracts';
import { bySeverity, SEVERITIES } from './levels.ts';

const compact = new Intl.NumberFormat('en', { notation: 'compact' });
const WHOLE_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power));

/** A bar stands at the middle of its bucket. Stacks are running sums, and the tallest is drawn first. */
function columns({ buckets, bucketSeconds }: LogHistogram): uPlot.AlignedData {
  const counts = buckets.map(bySeverity);
  const stacks = SEVERITIES.map((_, top) =>
    counts.map((bucket) => bucket.slice(0, top + 1).reduce((sum, count) => sum + count, 0) || null),
  );
  return [buckets.map(({ time }) => Date.parse(time) / 1000 + bucketSeconds / 2), ...stacks.reverse()];
}

function tickLabels(ticks: number[], stepSeconds: number, timeZone: string): string[] {
  const day = new Intl.DateTimeFormat('en-GB', { timeZone, day: 'numeric', month: 'short' });
  const clock = new Intl.DateTimeFormat('en-GB', {
    timeZone,
    timeStyle: stepSeconds < 60 ? 'medium' : 'short',
  });
  return ticks.map((tick) => {
    const time = clock.format(tick * 1000);
    return stepSeconds >= 86_400 || /^[0:]+$/.test(time) ? day.format(tick * 1000) : time;
  });
}

interface Look {
  width: number;
  height: number;
  zone: string;
  dark: boolean;
}

/** It only draws: uPlot's own cursor knows neither touch nor keys. */
export function drawHistogram(holder: HTMLElement, histogram: LogHistogram, look: Look): uPlot {
  const { width, height, zone, dark } = look;
  const { buckets, bucketSeconds } = histogram;
  const start = Date.parse(buckets[0]?.time ?? '') / 1000;
  const axis = {
    stroke: dark ? '#a8acb1' : '#596169',
    font: '11px system-ui, sans-serif',
    ticks: { show: false },
  };
  const bars = uPlot.paths.bars?.({ size: [0.85, Infinity] });
  const options: uPlot.Options = {
    width,
    height,
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), zone),
    scales: {
      x: { range: [start, start + buckets.length * bucketSeconds] },
      y: { range: [0, Math.max(2, ...buckets.map(({ count }) => count))] },
    },
    axes: [
      {
        ...axis,
        size: 22,
        space: 80,
        grid: { show: false },
        values: (_plot, ticks, _axis, _space, step) => tickLabels(ticks, step, zone),
      },
      {
        ...axis,
        size: 42,
        space: 24,
        incrs: WHOLE_STEPS.flat(),
        grid: { stroke: dark ? '#3b3b3b' : '#e9ecef', width: 1 },
        values: (_plot, ticks) => ticks.map((tick) => compact.format(tick)),
      },
    ],
    series: [
      {},
      ...SEVERITIES.toReversed().map(({ colour }) => ({
        fill: colour,
        width: 0,
        paths: bars,
        points: { show: false },
      })),
    ],
  };
  return new uPlot(options, columns(histogram), holder);
}
