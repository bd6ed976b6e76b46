import { ColorSwatch, Group, Stack, Text } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { useEffect, useMemo, useRef, useState, type MouseEvent, type ReactNode } from 'react';
import type { RolloutCamera } from '#contracts';
import { groupBy } from '../ui/group-by.ts';
import { counted, formatNumber } from '../ui/wording.ts';
import { displayOf, groupOf } from './camera-progress.ts';
import { PROGRESS_GROUPS, type ProgressGroup } from './progress.ts';

/** With more waves than this, small waves share a row. */
const FULL_WIDTH_WAVES = 4;
/** These three are in pixels. */
const COMPACT_WIDTH = 200;
const MAX_HEIGHT = 520;
const SCROLLBAR = 16;

/** In pixels, with the gap: the more cameras, the smaller. */
const cellSize = (cameras: number): number =>
  cameras <= 200 ? 24 : cameras <= 1500 ? 14 : cameras <= 5000 ? 9 : 7;

function countByGroup(cameras: readonly RolloutCamera[]): [ProgressGroup, number][] {
  const groups = new Map(groupBy(cameras, groupOf));
  return (Object.keys(PROGRESS_GROUPS) as ProgressGroup[]).flatMap((group) =>
    groups.has(group) ? [[group, groups.get(group)?.length ?? 0]] : [],
  );
}

interface GridProps {
  cameras: readonly RolloutCamera[];
  onOpen: (name: string) => void;
}

/** A cell for each camera, on a canvas for each wave: 10,000 elements would not keep up with the stream. */
export function WaveGrid({ cameras, onOpen }: GridProps): ReactNode {
  const { ref, width } = useElementSize();
  const waves = useMemo(() => groupBy(cameras, ({ wave }) => wave).sort(([a], [b]) => a - b), [cameras]);
  const cell = cellSize(cameras.length);
  return (
    <Stack ref={ref} gap="sm">
      <Group
        gap="sm"
        align="flex-start"
        mah={MAX_HEIGHT}
        tabIndex={0}
        role="group"
        aria-label="Cameras by wave"
        style={{ overflowY: 'auto' }}
      >
        {waves.map(([wave, members]) => (
          <Wave
            key={wave}
            {...{ wave, cell, onOpen }}
            cameras={members}
            columns={Math.max(1, Math.floor((width - SCROLLBAR) / cell))}
            shown={width > 0}
            compact={waves.length > FULL_WIDTH_WAVES}
          />
        ))}
      </Group>
      <Group gap="4px 12px">
        {countByGroup(cameras).map(([group]) => (
          <Group key={group} gap={4}>
            <ColorSwatch color={PROGRESS_GROUPS[group].paint} size={10} radius={2} withShadow={false} />
            <Text size="xs" c="dimmed">
              {PROGRESS_GROUPS[group].label}
            </Text>
          </Group>
        ))}
      </Group>
    </Stack>
  );
}

function paint(
  canvas: HTMLCanvasElement,
  cellGroups: readonly ProgressGroup[],
  columns: number,
  cell: number,
): void {
  const scale = Math.min(2, devicePixelRatio);
  canvas.width = Math.min(columns, cellGroups.length) * cell * scale;
  canvas.height = Math.ceil(cellGroups.length / columns) * cell * scale;
  const context = canvas.getContext('2d');
  if (!context) return;
  context.scale(scale, scale);
  const side = cell - Math.ceil(cell / 10);
  const [near, far] = [side * 0.28, side * 0.72];
  for (const [index, group] of cellGroups.entries()) {
    const [x, y] = [(index % columns) * cell, Math.floor(index / columns) * cell];
    if (group !== cellGroups[index - 1]) context.fillStyle = PROGRESS_GROUPS[group].paint;
    context.fillRect(x, y, side, side);
    // Red and green look alike to many, so a failure also has a cross.
    if (group !== 'failed' && group !== 'notBack') continue;
    context.moveTo(x + near, y + near);
    context.lineTo(x + far, y + far);
    context.moveTo(x + far, y + near);
    context.lineTo(x + near, y + far);
  }
  context.strokeStyle = 'white';
  context.lineWidth = Math.max(1, side / 12);
  context.stroke();
}

interface WaveProps extends GridProps {
  wave: number;
  cell: number;
  columns: number;
  shown: boolean;
  compact: boolean;
}

function Wave({ cameras, onOpen, wave, cell, columns, shown, compact }: WaveProps): ReactNode {
  const width = Math.min(columns, cameras.length) * cell;
  const canvas = useRef<HTMLCanvasElement>(null);
  const [pointed, setPointed] = useState(-1);
  // As one string, so that a wave in which no cell changed is not painted again.
  const cellGroups = useMemo(() => cameras.map(groupOf).join(), [cameras]);
  const summary = useMemo(
    () =>
      countByGroup(cameras)
        .map(([group, size]) => `${formatNumber(size)} ${PROGRESS_GROUPS[group].label}`)
        .join(', '),
    [cameras],
  );
  useEffect(() => {
    if (canvas.current && shown)
      paint(canvas.current, cellGroups.split(',') as ProgressGroup[], columns, cell);
  }, [cellGroups, columns, cell, shown]);

  const indexAt = ({ nativeEvent: { offsetX, offsetY } }: MouseEvent): number =>
    Math.floor(offsetY / cell) * columns + Math.floor(offsetX / cell);
  const camera = cameras[pointed];
  const pointedText = camera && `${camera.name}: ${displayOf(camera).label}`;
  return (
    <div style={{ width: compact ? Math.max(COMPACT_WIDTH, width) : '100%' }}>
      <Text size="xs" mb={4} truncate title={summary}>
        <b>Wave {wave}:</b>{' '}
        <Text span inherit c={camera ? undefined : 'dimmed'}>
          {pointedText ?? summary}
        </Text>
      </Text>
      <canvas
        ref={canvas}
        role="img"
        aria-label={`Wave ${wave}, ${counted(cameras.length, 'camera')}: ${summary}`}
        title={pointedText}
        style={{
          display: 'block',
          width,
          height: shown ? Math.ceil(cameras.length / columns) * cell : 0,
          cursor: camera && 'pointer',
        }}
        onMouseMove={(event) => setPointed(indexAt(event))}
        onMouseLeave={() => setPointed(-1)}
        onClick={(event) => {
          const name = cameras[indexAt(event)]?.name;
          if (name !== undefined) onOpen(name);
        }}
      />
    </div>
  );
}
