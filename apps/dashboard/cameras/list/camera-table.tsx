import { useVirtualizer } from '@tanstack/react-virtual';
import { memo, useCallback, useRef, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { FleetRow } from '#contracts';
import { href } from '../../ui/address.ts';
import { Ago } from '../../ui/time.tsx';
import { counted } from '../../ui/wording.ts';
import { term } from '../selector-text.ts';
import { StatusBadge } from '../status-badge.tsx';
import { otherProblems } from '../status.ts';
import { labelsOf, outdatedText } from '../wording.ts';
import { addressOf, templatesOf, type Order, type SortKey } from './order.ts';
import classes from './table.module.css';

const ROW_HEIGHT = 34;

const COLUMNS: { title: string; key?: SortKey; width?: number | string; className?: string }[] = [
  { title: 'Name', key: 'name', width: '15%' },
  { title: 'Status', key: 'state', width: 204 },
  { title: 'Address', key: 'address', width: 156, className: classes.medium },
  { title: 'Model', key: 'model', width: 120, className: classes.wide },
  { title: 'Labels', width: '14%', className: classes.medium },
  { title: 'Templates', key: 'templates', className: classes.wide },
  { title: 'Last seen', key: 'seen', width: 96, className: classes.medium },
];

interface RowProps {
  camera: FleetRow;
  place: number;
  /** Undefined if rows cannot be chosen. */
  chosen: boolean | undefined;
  onToggle: (place: number, chosen: boolean, extend: boolean) => void;
  onTerm: (term: string) => void;
}

const Row = memo(function Row({ camera, place, chosen, onToggle, onTerm }: RowProps): ReactNode {
  const labels = labelsOf(camera);
  const problems = otherProblems(camera);
  return (
    <tr className={classes.row} aria-rowindex={place + 2} data-chosen={chosen}>
      {chosen !== undefined && (
        <td>
          <input
            type="checkbox"
            aria-label={`Select ${camera.name}`}
            checked={chosen}
            onChange={({ nativeEvent }) => onToggle(place, !chosen, (nativeEvent as MouseEvent).shiftKey)}
          />
        </td>
      )}
      <td title={camera.name}>
        <Link href={href(['cameras', camera.name])}>{camera.name}</Link>
      </td>
      <td>
        <div className={classes.status}>
          <StatusBadge status={camera.status} />
          {problems.length > 0 && (
            <span className={classes.why} title={problems.join('\n')}>
              +{counted(problems.length, 'problem')}
            </span>
          )}
        </div>
      </td>
      <td className={classes.medium} title={addressOf(camera)}>
        {addressOf(camera)}
      </td>
      <td className={classes.wide} title={camera.firmware ?? undefined}>
        {camera.model}
      </td>
      <td className={classes.medium} title={labels.map((label) => label.join('=')).join('\n')}>
        <div className={classes.labels}>
          {labels.map(([key, value]) => (
            // The selector offers the same labels to a keyboard, without thousands of stops.
            <button
              key={key}
              type="button"
              tabIndex={-1}
              className={classes.label}
              onClick={() => onTerm(term({ key, isLabel: true }, value))}
            >
              {key}={value}
            </button>
          ))}
        </div>
      </td>
      <td className={classes.wide} title={[templatesOf(camera), outdatedText(camera)].join('\n').trim()}>
        {templatesOf(camera)}
        {camera.outdated.length > 0 && <div className={classes.why}>{outdatedText(camera)}</div>}
      </td>
      <td className={classes.medium}>
        <Ago value={camera.seenAt} />
      </td>
    </tr>
  );
});

interface CameraTableProps {
  rows: readonly FleetRow[];
  order: Order;
  onOrder: (sort: string) => void;
  /** Names, all of them among the rows. Undefined if rows cannot be chosen. */
  chosen: ReadonlySet<string> | undefined;
  onChoose: (names: string[], chosen: boolean) => void;
  onTerm: (term: string) => void;
}

/** Draws only the rows in view. Shift and a click chooses a range. */
export function CameraTable({ rows, order, onOrder, chosen, onChoose, onTerm }: CameraTableProps): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const lastToggled = useRef<string>(undefined);
  const virtual = useVirtualizer({
    count: rows.length,
    getScrollElement: () => frame.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
  });
  const toggle = useCallback<RowProps['onToggle']>(
    (place, on, extend) => {
      const anchor = extend ? rows.findIndex(({ name }) => name === lastToggled.current) : -1;
      const other = anchor < 0 ? place : anchor;
      lastToggled.current = rows[place]?.name;
      onChoose(
        rows.slice(Math.min(place, other), Math.max(place, other) + 1).map(({ name }) => name),
        on,
      );
    },
    [rows, onChoose],
  );
  const inView = virtual.getVirtualItems();
  const direction = order.descending ? 'descending' : 'ascending';
  return (
    <div ref={frame} className={classes.frame} tabIndex={0} role="region" aria-label="Camera list">
      <table className={classes.table} aria-label="Cameras" aria-rowcount={rows.length + 1}>
        <thead>
          <tr aria-rowindex={1}>
            {chosen && (
              <th style={{ width: 36 }}>
                <input
                  type="checkbox"
                  aria-label={`Select all ${counted(rows.length, 'camera')}`}
                  checked={chosen.size === rows.length}
                  ref={(box) => {
                    if (box) box.indeterminate = chosen.size > 0 && chosen.size < rows.length;
                  }}
                  onChange={({ target }) =>
                    onChoose(
                      rows.map(({ name }) => name),
                      target.checked,
                    )
                  }
                />
              </th>
            )}
            {COLUMNS.map(({ title, key, width, className }) => (
              <th
                key={title}
                className={className}
                style={{ width }}
                aria-sort={key === order.key ? direction : undefined}
              >
                {key ? (
                  <button
                    type="button"
                    onClick={() => {
                      frame.current?.scrollTo({ top: 0 });
                      onOrder(key === order.key && !order.descending ? `-${key}` : key);
                    }}
                  >
                    {title}
                    {key === order.key && <span aria-hidden>{order.descending ? ' ↓' : ' ↑'}</span>}
                  </button>
                ) : (
                  title
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          <tr aria-hidden style={{ height: inView[0]?.start ?? 0 }} />
          {inView.map(({ index }) => {
            const camera = rows[index];
            return (
              camera && (
                <Row
                  key={camera.name}
                  camera={camera}
                  place={index}
                  chosen={chosen?.has(camera.name)}
                  onToggle={toggle}
                  onTerm={onTerm}
                />
              )
            );
          })}
          <tr aria-hidden style={{ height: virtual.getTotalSize() - (inView.at(-1)?.end ?? 0) }} />
        </tbody>
      </table>
    </div>
  );
}
