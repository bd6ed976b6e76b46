import { Button, Modal, Progress, Stack, Text } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { BulkResult } from '#contracts';
import { useAction } from '../../api/queries.ts';
import { CameraNames } from '../../rollouts/camera-names.tsx';
import { grouped } from '../../rollouts/roster.ts';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { counted, figure } from '../../ui/wording.ts';

const NAMES_SHOWN = 8;
const CAUSES_SHOWN = 20;

interface BulkDialogProps {
  title: string;
  submit: string;
  /** Completes "3 cameras …". */
  outcome: string;
  names: string[];
  /** How many cameras go in one request. */
  atOnce: number;
  send: (names: string[]) => Promise<BulkResult>;
  isValid?: boolean;
  destructive?: boolean;
  onClose: () => void;
  children: ReactNode;
}

function Exceptions({ results }: { results: BulkResult['items'] }): ReactNode {
  const refused = results.filter(({ problem }) => problem !== null);
  const causes = grouped(refused, ({ problem }) => problem)
    .map(([cause, items]) => [cause, items.map(({ name }) => name)] as const)
    .sort(([, a], [, b]) => b.length - a.length);
  const rest = causes.slice(CAUSES_SHOWN).flatMap(([, names]) => names);
  const shown = causes.slice(0, CAUSES_SHOWN).concat(rest.length > 0 ? [['Other causes.', rest]] : []);
  return shown.map(([cause, names]) => (
    <div key={cause}>
      <Text size="xs" style={{ overflowWrap: 'anywhere' }}>
        <b>{counted(names.length, 'camera')}:</b> {cause}
      </Text>
      <CameraNames names={names} />
    </div>
  ));
}

/** Asks, sends the cameras in parts, and tells of those that refused. After an error it goes on where it was. */
export function BulkDialog(props: BulkDialogProps): ReactNode {
  const {
    title,
    submit,
    outcome,
    names,
    atOnce,
    send,
    isValid = true,
    destructive,
    onClose,
    children,
  } = props;
  const [results, setResults] = useState<BulkResult['items']>([]);
  const isOpen = useRef(true);
  useEffect(() => {
    isOpen.current = true;
    return () => {
      isOpen.current = false;
    };
  }, []);
  const tally = (all: BulkResult['items']): string =>
    `${counted(all.filter(({ problem }) => problem === null).length, 'camera')} ${outcome}`;
  const run = useAction(
    async () => {
      let all = results;
      for (let from = all.length; from < names.length && isOpen.current; from += atOnce) {
        all = [...all, ...(await send(names.slice(from, from + atOnce))).items];
        setResults(all);
      }
      return all;
    },
    {
      showsError: true,
      onSuccess(all) {
        if (isOpen.current && all.some(({ problem }) => problem !== null)) return;
        const stopped = all.length < names.length ? ', and the rest left as they were' : '';
        notifications.show({ color: 'green', message: `${tally(all)}${stopped}.` });
        if (isOpen.current) onClose();
      },
    },
  );

  if (run.isSuccess) {
    return (
      <Modal opened title={title} onClose={onClose} styles={{ title: { fontWeight: 600 } }}>
        <Stack gap="sm">
          <Text size="sm">
            {tally(results)}, of {figure(names.length)}.
          </Text>
          <Exceptions results={results} />
          <Button ml="auto" onClick={onClose} data-autofocus>
            Done
          </Button>
        </Stack>
      </Modal>
    );
  }
  return (
    <FormDialog
      {...{ title, submit, destructive, onClose }}
      action={run}
      onSubmit={() => isValid && run.mutate()}
    >
      <Text size="xs" c="dimmed" lineClamp={2} style={{ overflowWrap: 'anywhere' }}>
        {names.slice(0, NAMES_SHOWN).join(', ')}
        {names.length > NAMES_SHOWN && ` and ${figure(names.length - NAMES_SHOWN)} more`}
      </Text>
      {children}
      {!run.isIdle && names.length > atOnce && (
        <>
          <Progress aria-label="Progress" value={(100 * results.length) / names.length} />
          <Text size="xs" c="dimmed">
            {figure(results.length)} of {figure(names.length)} are done. Cancel leaves the rest alone.
          </Text>
        </>
      )}
    </FormDialog>
  );
}
