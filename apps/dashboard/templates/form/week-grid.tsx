import { memo, useRef, useState, type KeyboardEvent, type PointerEvent, type ReactNode } from 'react';
import classes from './form.module.css';
import { coverage, painted, type Week } from './model/week.ts';
import { clockText, DAY_NAMES, FROM_MONDAY, shortDay } from './week-wording.ts';

const COLUMNS = 48;
const CELL_SECONDS = 1800;

interface Cell {
  row: number;
  column: number;
}

interface Stroke {
  from: Cell;
  to: Cell;
  on: boolean;
}

const MOVES: Partial<Record<string, [rows: number, columns: number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [0, -6],
  PageDown: [0, 6],
  Home: [0, -COLUMNS],
  End: [0, COLUMNS],
};

function cellAt(row: number, column: number): Cell {
  return { row: Math.max(0, Math.min(6, row)), column: Math.max(0, Math.min(COLUMNS - 1, column)) };
}

function coverageAt(week: Week, { row, column }: Cell): ReturnType<typeof coverage> {
  return coverage(week, FROM_MONDAY[row] ?? 0, {
    from: column * CELL_SECONDS,
    to: (column + 1) * CELL_SECONDS,
  });
}

function withStroke(week: Week, { from, to, on }: Stroke): Week {
  const days = FROM_MONDAY.slice(Math.min(from.row, to.row), Math.max(from.row, to.row) + 1);
  const [first, last] = [Math.min(from.column, to.column), Math.max(from.column, to.column)];
  return painted(week, days, { from: first * CELL_SECONDS, to: (last + 1) * CELL_SECONDS }, on);
}

interface WeekGridProps {
  week: Week;
  readOnly: boolean;
  /** The id of the text that tells how to use it. */
  helpId: string;
  onChange: (week: Week) => void;
}

/** Half hours of the week. A drag, or Shift with the arrows, makes a block like the cell that it began in. */
export function WeekGrid({ week, readOnly, helpId, onChange }: WeekGridProps): ReactNode {
  const grid = useRef<HTMLDivElement>(null);
  const [cursor, setCursor] = useState<Cell>({ row: 0, column: 16 });
  const [stroke, setStroke] = useState<Stroke>();
  const shown = stroke ? withStroke(week, stroke) : week;
  const element = ({ row, column }: Cell): HTMLElement | undefined =>
    grid.current?.querySelectorAll<HTMLElement>('[role=gridcell]')[row * COLUMNS + column];

  function under({ clientX, clientY }: PointerEvent): Cell | null {
    const [first, last] = [cellAt(0, 0), cellAt(6, COLUMNS)].map((cell) =>
      element(cell)?.getBoundingClientRect(),
    );
    if (!first || !last) return null;
    const row = ((clientY - first.top) / (last.bottom - first.top)) * 7;
    return cellAt(
      Math.floor(row),
      Math.floor(((clientX - first.left) / (last.right - first.left)) * COLUMNS),
    );
  }

  function press(event: PointerEvent<HTMLDivElement>): void {
    const cell = under(event);
    if (readOnly || !cell || event.button !== 0 || (event.target as Element).role !== 'gridcell') return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setCursor(cell);
    setStroke({ from: cell, to: cell, on: coverageAt(week, cell) !== 'all' });
  }

  function drag(event: PointerEvent): void {
    const to = stroke && under(event);
    if (to && (to.row !== stroke.to.row || to.column !== stroke.to.column)) setStroke({ ...stroke, to });
  }

  function release(event: PointerEvent): void {
    if (stroke) onChange(withStroke(week, { ...stroke, to: under(event) ?? stroke.to }));
    setStroke(undefined);
  }

  function key(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    const isOn = coverageAt(week, cursor) === 'all';
    if (move) {
      const to = cellAt(cursor.row + move[0], cursor.column + move[1]);
      setCursor(to);
      element(to)?.focus();
      if (event.shiftKey && !readOnly) setStroke({ from: cursor, on: isOn, ...stroke, to });
    } else if (event.key === ' ' || event.key === 'Enter') {
      if (!readOnly) onChange(withStroke(week, { from: cursor, to: cursor, on: !isOn }));
    } else if (event.key === 'Escape') setStroke(undefined);
    else return;
    event.preventDefault();
  }

  function finishKeys(): void {
    if (stroke) onChange(shown);
    setStroke(undefined);
  }

  return (
    <div
      ref={grid}
      className={classes.week}
      role="grid"
      aria-label="Weekly schedule"
      aria-describedby={helpId}
      aria-multiselectable
      aria-readonly={readOnly}
      onPointerDown={press}
      onPointerMove={drag}
      onPointerUp={release}
      onPointerCancel={() => setStroke(undefined)}
      onKeyDown={key}
      onKeyUp={(event) => event.key === 'Shift' && finishKeys()}
      onBlur={(event) => !event.currentTarget.contains(event.relatedTarget) && finishKeys()}
    >
      <div className={classes.day} aria-hidden>
        <span />
        {[0, 3, 6, 9, 12, 15, 18, 21].map((hour) => (
          <span key={hour} className={classes.hour}>
            {String(hour).padStart(2, '0')}
          </span>
        ))}
      </div>
      {FROM_MONDAY.map((day, row) => (
        <DayRow
          key={day}
          day={day}
          cells={Array.from({ length: COLUMNS }, (_, column) => coverageAt(shown, { row, column })).join()}
          cursor={cursor.row === row ? cursor.column : -1}
        />
      ))}
    </div>
  );
}

/** `cells` is one string, so that typing elsewhere in the form redraws no row. */
const DayRow = memo(function DayRow({
  day,
  cells,
  cursor,
}: {
  day: number;
  cells: string;
  cursor: number;
}): ReactNode {
  return (
    <div className={classes.day} role="row">
      <span role="rowheader">{shortDay(day)}</span>
      {cells.split(',').map((state, column) => {
        const label = `${DAY_NAMES[day] ?? ''} ${clockText(column * CELL_SECONDS)}${state === 'some' ? ', partly selected' : ''}`;
        return (
          <div
            key={column}
            className={classes.cell}
            role="gridcell"
            aria-label={label}
            title={label}
            aria-selected={state === 'all'}
            data-coverage={state}
            tabIndex={column === cursor ? 0 : -1}
          />
        );
      })}
    </div>
  );
});
