import { UnstyledButton } from '@mantine/core';
import { memo, type ReactNode } from 'react';
import type { LogEntry } from '#contracts';
import { Time } from '../ui/time.tsx';
import { levelColour } from './levels.ts';
import classes from './logs.module.css';
import { printable } from './printable.ts';

/** More than three lines can show. The whole message is in the entry's details. */
const SHOWN_CHARACTERS = 1000;

interface EntryLineProps {
  entry: LogEntry;
  current?: boolean;
  /** Leaves the camera's name out. */
  oneCamera?: boolean;
  onOpen: (entry: LogEntry) => void;
}

export const EntryLine = memo(function EntryLine(props: EntryLineProps): ReactNode {
  const { entry, current, oneCamera, onOpen } = props;
  return (
    <UnstyledButton
      className={classes.line}
      aria-current={current}
      data-one-camera={oneCamera}
      // A drag that selects text to copy is not a click.
      onClick={({ detail }) => (detail === 0 || getSelection()?.isCollapsed !== false) && onOpen(entry)}
    >
      <span className={classes.quiet}>
        <Time value={entry.time} />
      </span>
      <span style={{ color: `var(--mantine-color-${levelColour(entry.level)}-text)` }}>{entry.level}</span>
      {!oneCamera && (
        <span className={classes.camera} title={entry.camera}>
          {printable(entry.camera)}
        </span>
      )}
      <span className={classes.message}>
        {entry.tag !== '' && <span className={classes.quiet}>{printable(entry.tag)}: </span>}
        {printable(entry.message.slice(0, SHOWN_CHARACTERS))}
      </span>
    </UnstyledButton>
  );
});
