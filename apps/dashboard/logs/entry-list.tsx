import { useVirtualizer } from '@tanstack/react-virtual';
import { useCallback, useRef, type ReactNode } from 'react';
import type { LogEntry } from '#contracts';
import { EntryLine } from './entry-line.tsx';
import classes from './logs.module.css';

interface EntryListProps {
  entries: readonly LogEntry[];
  height: number | string;
  onOpen: (entry: LogEntry) => void;
  /** In pixels, how much lies above and below what is in view. */
  onScroll?: (above: number, below: number) => void;
}

/** Only the lines in view are in the document. */
export function EntryList({ entries, height, onOpen, onScroll }: EntryListProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const rows = useVirtualizer({
    count: entries.length,
    getScrollElement: () => scroller.current,
    getItemKey: useCallback((index: number) => entries[index]?.id ?? index, [entries]),
    estimateSize: () => 25,
    overscan: 12,
    useFlushSync: false,
  });
  return (
    <div
      ref={scroller}
      className={classes.lines}
      style={{ maxHeight: height, overflowAnchor: 'none' }}
      onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) =>
        onScroll?.(scrollTop, scrollHeight - scrollTop - clientHeight)
      }
    >
      <div role="list" aria-label="Log entries" style={{ position: 'relative', height: rows.getTotalSize() }}>
        {rows.getVirtualItems().map(({ key, index, start }) => (
          <div
            key={key}
            ref={rows.measureElement}
            role="listitem"
            aria-posinset={index + 1}
            aria-setsize={entries.length}
            data-index={index}
            style={{ position: 'absolute', top: start, width: '100%' }}
          >
            {entries[index] && <EntryLine entry={entries[index]} onOpen={onOpen} />}
          </div>
        ))}
      </div>
    </div>
  );
}
